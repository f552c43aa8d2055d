import { isOpener, pairBrackets } from './brackets';
import { scan, tokenOf, type Token } from './scanner';

export type { Token };

/** Keeps a long run of comparisons from being scanned again and again. */
const MAX_TYPE_TOKENS = 400;
const MARKS_IN_TYPES = ['<', '>', ',', '.', '?', '(', '@'];

/** Walks the tokens, and never moves past the end of the bracket that it is in. */
export class Cursor {
  index = 0;
  fault: Token | undefined;
  private readonly tokens: Token[];
  private readonly end: Token;
  private limit: number;

  constructor(readonly source: string) {
    this.tokens = scan(source);
    this.fault = pairBrackets(source, this.tokens);
    this.limit = this.tokens.length;
    this.end = tokenOf('end', '', source.length, source.length);
  }

  get token(): Token {
    return this.at(this.index);
  }

  /** The token after the current one. */
  get next(): Token {
    return this.at(this.index + 1);
  }

  /** Nothing stands between the current token and the last one that was taken. */
  get isAdjacent(): boolean {
    return this.token.start === this.lastEnd;
  }

  get isAtEnd(): boolean {
    return this.index >= this.limit;
  }

  /** Where the last token that was taken ends. */
  get lastEnd(): number {
    return this.tokens[this.index - 1]?.end ?? 0;
  }

  at(index: number): Token {
    return index < this.limit ? (this.tokens[index] ?? this.end) : this.end;
  }

  is(...texts: string[]): boolean {
    return texts.includes(this.token.text);
  }

  /** The index after a token, or after all of the bracket that it opens. */
  after(index: number): number {
    const token = this.at(index);
    if (!isOpener(token)) return index + 1;
    return token.isClosed ? token.close + 1 : token.close;
  }

  take(): Token {
    const { token } = this;
    if (!this.isAtEnd) this.index = this.after(this.index);
    return token;
  }

  accept(...texts: string[]): boolean {
    const isThere = this.is(...texts);
    if (isThere) this.take();
    return isThere;
  }

  expect(text: string): void {
    if (!this.accept(text)) this.complain();
  }

  complain(): void {
    this.fault ??= this.tokens[Math.min(this.index, this.tokens.length - 1)];
  }

  skipTo(...texts: string[]): void {
    while (!this.isAtEnd && !this.is(...texts)) this.take();
  }

  /** Reads items until the end. A token that begins none is a fault, and is passed over. */
  all<T>(read: () => T | T[] | undefined): T[] {
    const items: T[] = [];
    while (!this.isAtEnd) {
      const before = this.index;
      const item = read();
      if (Array.isArray(item)) items.push(...item);
      else if (item !== undefined) items.push(item);
      if (this.index > before) continue;
      this.complain();
      this.take();
    }
    return items;
  }

  /** Reads the items in the bracket that opens here. */
  inside<T>(read: () => T | T[] | undefined): T[] {
    const outer = this.limit;
    const next = this.after(this.index);
    this.limit = Math.min(outer, this.token.close);
    this.index++;
    const items = this.all(read);
    this.limit = outer;
    this.index = next;
    return items;
  }

  skipTypeArguments(): void {
    this.index = Math.max(this.index, this.afterTypeArguments(this.index));
  }

  /** The index after the type arguments that begin at `index`, or -1 if none begin there. */
  afterTypeArguments(index: number): number {
    if (this.at(index).text !== '<') return -1;
    let depth = 0;
    for (let at = index; at < index + MAX_TYPE_TOKENS; at = this.after(at)) {
      const { kind, text } = this.at(at);
      if (kind !== 'word' && !MARKS_IN_TYPES.includes(text)) break;
      if (text === '<') depth++;
      if (text === '>') depth--;
      if (depth === 0) return at + 1;
    }
    return -1;
  }

  /** The index after the type that begins at `index`, or -1. */
  afterType(index: number): number {
    let at = this.afterTypePart(index);
    while (at >= 0 && this.startsFunctionType(at)) at = this.afterTypePart(at);
    return at;
  }

  private startsFunctionType(index: number): boolean {
    return this.at(index).text === 'Function' && ['(', '<'].includes(this.at(index + 1).text);
  }

  /** A part is a named type, a record type, or the `Function(…)` that follows a return type. */
  private afterTypePart(index: number): number {
    if (this.at(index).kind !== 'word' && this.at(index).text !== '(') return -1;
    let at = this.after(index);
    if (this.at(at).text === '.' && this.at(at + 1).kind === 'word') at += 2;
    if (this.at(at).text === '<') at = this.afterTypeArguments(at);
    if (at < 0) return -1;
    if (this.startsFunctionType(index)) at = this.after(at);
    return this.at(at).text === '?' ? at + 1 : at;
  }
}
