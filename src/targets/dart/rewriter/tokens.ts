import { scan, type Token } from '../../../lint/dart/scanner';

const OPENERS = new Set(['(', '[', '{']);
const CLOSERS = new Set([')', ']', '}']);
const MARKS_IN_TYPES = new Set(['<', '>', ',', '.', '?', '(', ')']);
/** Keeps a long run of comparisons from being searched for a type's end. */
const MAX_TYPE_TOKENS = 200;
const NO_TOKEN: Token = { kind: 'end', text: '', start: 0, end: 0, close: 0, isClosed: false };

/** A run of Dart tokens, with each bracket's partner. An index outside it gives an empty token. */
export class Tokens {
  private readonly list: Token[];
  private readonly partners: number[] = [];
  private readonly parents: number[] = [];

  /** With `from`, it holds the interpolation whose content starts there. */
  constructor(
    readonly source: string,
    from?: number,
  ) {
    this.list = scan(source, from, from !== undefined);
    const open: number[] = [];
    this.list.forEach(({ text }, index) => {
      const opener = CLOSERS.has(text) ? open.pop() : undefined;
      if (opener !== undefined) {
        this.partners[opener] = index;
        this.partners[index] = opener;
      }
      this.parents[index] = open.at(-1) ?? -1;
      if (OPENERS.has(text)) open.push(index);
    });
  }

  get length(): number {
    return this.list.length;
  }

  at(index: number): Token {
    return this.list[index] ?? NO_TOKEN;
  }

  text(index: number): string {
    return this.at(index).text;
  }

  is(index: number, ...texts: string[]): boolean {
    return texts.includes(this.text(index));
  }

  isWord(index: number): boolean {
    return this.at(index).kind === 'word';
  }

  /** No space stands between this token and the one before it. */
  isAdjacent(index: number): boolean {
    return this.at(index - 1).end === this.at(index).start;
  }

  /** The bracket that matches this one. Any other token is its own partner. */
  partner(index: number): number {
    return this.partners[index] ?? index;
  }

  /** The opening bracket around a token, or -1. */
  parent(index: number): number {
    return this.parents[index] ?? -1;
  }

  /** The index after a token, or after all of the bracket that it opens. */
  after(index: number): number {
    return Math.max(index, this.partner(index)) + 1;
  }

  /**
   * The first of these tokens from `index` on, outside brackets. Without one, where the search
   * ended.
   */
  find(index: number, ...texts: string[]): number {
    let at = index;
    while (at < this.length && !CLOSERS.has(this.text(at)) && !this.is(at, ...texts)) {
      at = this.after(at);
    }
    return at;
  }

  /** The index after the type arguments that start here, or `index` if none do. */
  afterTypeArguments(index: number): number {
    const end = this.is(index, '<') ? this.otherAngle(index, 1) : undefined;
    return end === undefined ? index : end + 1;
  }

  /** The index before the type arguments that end here, or `index` if none do. */
  beforeTypeArguments(index: number): number {
    const start = this.is(index, '>') ? this.otherAngle(index, -1) : undefined;
    return start === undefined ? index : start - 1;
  }

  /** The code in each `${…}` of a string. */
  interpolationsIn(index: number): Tokens[] {
    const { kind, start, end } = this.at(index);
    if (kind !== 'string' || this.source[start] === 'r') return [];
    const found: Tokens[] = [];
    for (let offset = start; offset < end; offset++) {
      if (this.source[offset] === '\\') offset++;
      else if (this.source.startsWith('${', offset)) {
        const inner = new Tokens(this.source, offset + 2);
        found.push(inner);
        offset = Math.max(offset, inner.at(inner.length - 1).start);
      }
    }
    return found;
  }

  private otherAngle(index: number, step: 1 | -1): number | undefined {
    let depth = 0;
    for (let count = 0; count < MAX_TYPE_TOKENS; count++) {
      const at = index + count * step;
      if (!this.isWord(at) && !MARKS_IN_TYPES.has(this.text(at))) return undefined;
      if (this.is(at, '<')) depth += step;
      if (this.is(at, '>')) depth -= step;
      if (depth === 0) return this.parent(at) === this.parent(index) ? at : undefined;
    }
    return undefined;
  }
}
