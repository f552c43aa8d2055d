// Writes marks into a text. No line changes its number, and a mark goes after the code on its line
// wherever it can, so that the columns in stack traces stay as they were.
import type * as t from '@babel/types';
import { fenced, MARKS_GLOBAL } from './marks';
import { calleeName, endOf, startOf, walkOwn, type Call, type Syntax } from './syntax';

export interface Edit {
  readonly start: number;
  readonly end: number;
  readonly text: string;
  /** A parenthesis around an expression comes before any other edit at its offset. */
  readonly isParenthesis?: boolean;
}

/** These mean something else once they have a spread argument, to the engine or to a bundler. */
const SPECIAL_CALLS = new Set(['eval', 'require']);

const COMMENTS = /\/\*[^]*?\*\/|\/\/.*/g;

/** A template needs no escape inside the string that webpack evaluates, as quotes would. */
export function literal(text: string): string {
  return `\`${text.replace(/[^\p{L}\p{N} _.,:[\]$-]/gu, '_')}\``;
}

function takesSpread(node: t.Node): node is t.CallExpression {
  if (node.type !== 'CallExpression') return false;
  const name = calleeName(node);
  return name !== undefined && !SPECIAL_CALLS.has(name) && !hasSpread(node);
}

/** With a second spread, V8 words its error for a callee that is no function differently. */
export function hasSpread(call: Call): boolean {
  return call.arguments.some(({ type }) => type === 'SpreadElement');
}

function mayLeaveEarly(body: t.BlockStatement): boolean {
  let found = false;
  walkOwn({ node: body, parent: undefined }, ({ node }) => {
    found ||= ['ReturnStatement', 'ThrowStatement', 'AwaitExpression'].includes(node.type);
  });
  return found;
}

export class Edits {
  readonly all: Edit[] = [];
  private readonly markedCalls = new Set<Call>();
  private readonly isTyped: boolean;

  constructor(
    private readonly code: string,
    syntax: Syntax,
  ) {
    this.isTyped = syntax !== 'javascript';
  }

  /** The text of a call to the agent. In TypeScript it passes the type checker, for ts-node. */
  mark(name: string, ...args: (string | number)[]): string {
    const holder = this.isTyped ? '(globalThis as any)' : 'globalThis';
    return `${holder}.${MARKS_GLOBAL}?.${name}(${args.join(',')})`;
  }

  /** Has a mark run after a call's arguments, and before the call. */
  beforeCall(call: Call, mark: string): void {
    const last = call.arguments.at(-1);
    const rest = last && this.code.slice(endOf(last), endOf(call)).replace(COMMENTS, '');
    const hasComma = rest?.includes(',') ?? true;
    const spread = this.isTyped ? `...((${mark}??[]) as [])` : `...${mark}??[]`;
    // Two marks of one call stand at the same offset.
    const isFirst = !this.markedCalls.has(call);
    this.markedCalls.add(call);
    this.insert(endOf(call) - 1, hasComma && isFirst ? spread : `,${spread}`);
  }

  /** Has a mark run in each run of a function. */
  inFunction({ body }: t.Function, mark: string): void {
    if (body.type === 'BlockStatement') return this.inBlock(body, mark);
    if (takesSpread(body)) return this.beforeCall(body, mark);
    this.insert(startOf(body), `(${mark},`, true);
    this.insert(endOf(body), ')', true);
  }

  afterStatement(statement: t.Node, mark: string): void {
    this.insert(endOf(statement), `;${mark};`);
  }

  /** `new Thing` has no place for an argument. */
  endsWithParenthesis(node: t.NewExpression): boolean {
    return this.code[endOf(node) - 1] === ')' && endOf(node.callee) < endOf(node) - 1;
  }

  /** A `var` holds from the start of its function, so it can stand at the end. */
  declare(body: t.BlockStatement, name: string): void {
    this.insert(endOf(body) - 1, this.isTyped ? `;var ${name}:any;` : `;var ${name};`);
  }

  /** Turns `receiver.name` into `receiver[key]`, where the key's mark gives the same name. */
  computeKey(
    member: t.MemberExpression | t.OptionalMemberExpression,
    name: string,
    mark: string,
  ): void {
    const { property } = member;
    const isOptional = member.type === 'OptionalMemberExpression' && member.optional;
    const start = isOptional ? startOf(property) : startOf(property) - 1;
    const replaced = this.code.slice(start, endOf(property));
    if (replaced !== name && replaced !== `.${name}`) return;
    const key = `${mark}??${literal(name)}`;
    const typedKey = this.isTyped ? `(${key}) as ${literal(name)}` : key;
    this.all.push({ start, end: endOf(property), text: fenced(`[${typedKey}]`, replaced) });
  }

  /** Has a mark choose what is called in place of a plain function. */
  replaceCallee(callee: t.Identifier, mark: string, beginsStatement: boolean): void {
    // A parenthesis would continue a statement before it that has no semicolon.
    const guard = beginsStatement ? 'void 0,' : '';
    const typedMark = this.isTyped ? `(${mark} as typeof ${callee.name}|undefined)` : mark;
    this.insert(startOf(callee), `${guard}(${typedMark}??`);
    this.insert(endOf(callee), ')');
  }

  replace(node: t.Node, text: string): void {
    this.all.push({ start: startOf(node), end: endOf(node), text });
  }

  private inBlock(body: t.BlockStatement, mark: string): void {
    // A directive such as 'use strict' counts only while it is the first statement.
    const directive = body.directives.at(-1);
    const opening = directive ? endOf(directive) : startOf(body) + 1;
    const endsItsLine = /^[ \t]*(?:\/\/|\r|\n)/.test(this.code.slice(opening, opening + 200));
    const offset = endsItsLine || mayLeaveEarly(body) ? opening : endOf(body) - 1;
    this.insert(offset, `;${mark};`);
  }

  private insert(offset: number, text: string, isParenthesis = false): void {
    this.all.push({ start: offset, end: offset, text: fenced(text), isParenthesis });
  }
}

export function applyEdits(code: string, edits: readonly Edit[]): string {
  let result = '';
  let copied = 0;
  for (const { start, end, text } of edits) {
    result += code.slice(copied, start) + text;
    copied = end;
  }
  return result + code.slice(copied);
}
