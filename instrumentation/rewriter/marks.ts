// What rewritten code calls, and how those calls are written. This file needs no parser.

/** The global through which marks reach the agent. Where it is missing, every mark does nothing. */
export const MARKS_GLOBAL = '$streamscope';

/** A mark that is spread as a call's last argument runs just before the call, and adds nothing to it. */
export type NoArguments = readonly [];

export interface Marks {
  /** The next call is made by `self`. `declared` names its teardowns that are fields, between commas. */
  by(id: number, self: unknown, declared?: string): NoArguments;
  /** The next call is made within one run of a factory or an effect, for which `token` stands. */
  within(id: number, token: object, kind: string, name: string): NoArguments;
  /** A teardown of an object, or of what a token stands for, is running. */
  ends(id: number, owner: unknown, method: string): NoArguments;
  /** A method that the user has described is about to be looked up. Returns its name. */
  method(receiver: unknown, name: string): string;
  /** The same, where the receiver is an expression that cannot be evaluated twice. */
  methodOfUnknown(name: string): NoArguments;
  /** A function that the user has described is about to be called. Returns what to call. */
  callee<F>(callee: F, name: string): F;
}

export const FILE_TAGS = 0x10000;

/** A hash of a file's own name, which is the same in its path, its URL and its source map. */
export function fileTag(file: string): number {
  const name = /[^\\/?]*(?=\?|$)/.exec(file)?.[0] ?? '';
  let hash = 0;
  for (let at = 0; at < name.length; at++) hash = (hash * 31 + name.charCodeAt(at)) % FILE_TAGS;
  return hash;
}

/** A mark carries its own line and file, because it may run in another thread than it was written in. */
export function markId(tag: number, line: number): number {
  return line * FILE_TAGS + tag;
}

export function tagOfMark(id: number): number {
  return id % FILE_TAGS;
}

/** Comments fence each mark, and keep the text that it replaced, so that it can be taken out again. */
export function fenced(mark: string, replaced = ''): string {
  return `/*streamscope{*/${mark}/*}${replaced}*/`;
}

export function withoutMarks(text: string): string {
  return text.replace(/\/\*streamscope\{\*\/.*?\/\*\}(.*?)\*\//g, '$1');
}
