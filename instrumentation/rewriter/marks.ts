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

/**
 * The marks that only Node's agent answers. A `path` leads from `root` to an object, as names between
 * dots, so that the agent can follow it without running a getter a second time.
 */
export interface NodeMarks extends Marks {
  /** The next call is made by a function that was given this signal. */
  during(id: number, signal: unknown): NoArguments;
  /** The next call gives a function to an object that may keep it in a list. */
  handed(
    id: number,
    column: number,
    root: unknown,
    path: string,
    method: string,
    topic?: string,
  ): NoArguments;
  /** The next call puts its function's own parameter into a collection. */
  kept(id: number, root: unknown, path: string, value: unknown): NoArguments;
  /** A handler that `owner` has handed over at `id` is running. A member can be called directly too. */
  heard(id: number, owner: unknown, isMember: 0 | 1): NoArguments;
  /** The next call has a package make an object, which `made` then names. */
  making(id: number, name: string): NoArguments;
  made(id: number, product: unknown): NoArguments;
  /** A class of a copy of RxJS that is bundled into the program is complete. */
  rxjs(kind: 'observable' | 'subject', type: unknown): void;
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

export function lineOfMark(id: number): number {
  return Math.floor(id / FILE_TAGS);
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
