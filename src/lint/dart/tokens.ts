export interface Token {
  readonly kind: 'word' | 'string' | 'number' | 'mark' | 'end';
  readonly text: string;
  readonly start: number;
  readonly end: number;
  /** For an opening bracket: the index at which its content ends. */
  close: number;
  /** That index holds its closing bracket, and not whatever showed it to be missing. */
  isClosed: boolean;
}

/** Keeps a long run of comparisons from being scanned again and again. */
const MAX_TYPE_TOKENS = 400;
// `>` always stands alone, so that `List<List<int>>` ends in two.
const SIMPLE =
  /\s+|\/\/.*|#!.*|(r?(?:'''|"""|'|"))|([a-zA-Z_$][\w$]*)|(0[xX][\da-fA-F_]+|(?:\d[\d_]*(?:\.\d[\d_]*)?|\.\d+)(?:[eE][+-]?\d+)?)|(\/\*)|(\.\.\.\??|\?\.\.|\?\?=?|\?\.|\.\.|=>|[=!]=|<<?=|\+\+|--|&&|\|\||~\/=?|[-+*/%&|^]=|[^])/y;
const CLOSERS: Record<string, string> = { '(': ')', '[': ']', '{': '}' };

function skipComment(text: string, from: number): number {
  const marks = /\/\*|\*\//g;
  marks.lastIndex = from;
  for (let depth = 1, match; (match = marks.exec(text));)
    if ((depth += match[0] === '/*' ? 1 : -1) === 0) return marks.lastIndex;
  return text.length;
}

/** A string on one line that is not closed ends with its line. */
function skipString(text: string, from: number, opening: string): number {
  const isRaw = opening.startsWith('r');
  const quote = opening.slice(Number(isRaw));
  for (let at = from; at < text.length; at++) {
    if (text.startsWith(quote, at)) return at + quote.length;
    if (quote.length === 1 && text[at] === '\n') return at;
    if (isRaw) continue;
    if (text[at] === '\\') at++;
    else if (text.startsWith('${', at))
      at = (scan(text, at + 2, true).at(-1)?.end ?? text.length) - 1;
  }
  return text.length;
}

function scan(text: string, from: number, isInterpolation: boolean): Token[] {
  const tokens: Token[] = [];
  for (let start = from, depth = 0; start < text.length && depth >= 0;) {
    SIMPLE.lastIndex = start;
    const [found, quote, word, number, comment, mark] = SIMPLE.exec(text) as RegExpExecArray;
    const after = start + found.length;
    const end = quote ? skipString(text, after, quote) : comment ? skipComment(text, after) : after;
    const kind = quote ? 'string' : word ? 'word' : number ? 'number' : mark && 'mark';
    if (kind)
      tokens.push({ kind, text: quote ? '"' : found, start, end, close: 0, isClosed: false });
    if (isInterpolation) depth += mark === '{' ? 1 : mark === '}' ? -1 : 0;
    start = end;
  }
  return tokens;
}

/** Pairs the brackets. Where the braces do not add up, as in half-typed code, indentation decides. Returns the first fault. */
function pairBrackets(text: string, tokens: Token[]): Token | undefined {
  const isBalanced =
    tokens.reduce(
      (depth, token) => depth + (token.text === '{' ? 1 : token.text === '}' ? -1 : 0),
      0,
    ) === 0;
  const lineOf = ({ start }: Token): string =>
    text.slice(text.lastIndexOf('\n', start) + 1, start + 1);
  const indentOf = (token: Token): number => lineOf(token).search(/\S/);
  const open: number[] = [];
  const top = (): Token | undefined => tokens[open.at(-1) ?? -1];
  let fault: Token | undefined;
  const abandon = (index: number): void => {
    const token = tokens[open.pop() as number] as Token;
    token.close = index;
    fault ??= token;
  };
  tokens.forEach((token, index) => {
    if (token.kind !== 'mark') return;
    if (token.text in CLOSERS) return void open.push(index);
    const isBrace = token.text === '}';
    // Only the head of a `for` has a `;` inside parentheses.
    if (isBrace || token.text === ';')
      while (
        top() &&
        top()?.text !== '{' &&
        (isBrace || tokens[(open.at(-1) as number) - 1]?.text !== 'for')
      )
        abandon(index);
    if (isBrace && !isBalanced && lineOf(token).trim() === '}')
      while (open.length > 1 && indentOf(top() as Token) > indentOf(token)) abandon(index);
    const opener = top();
    if (opener && CLOSERS[opener.text] === token.text)
      Object.assign(tokens[open.pop() as number] as Token, { close: index, isClosed: true });
    else if (')]}'.includes(token.text)) fault ??= token;
  });
  while (open.length > 0) abandon(tokens.length);
  return fault;
}

/** A place in the tokens, which never moves past the end of the bracket that it is in. */
export class Cursor {
  index = 0;
  fault: Token | undefined;
  private readonly tokens: Token[];
  private readonly end: Token;
  private limit: number;

  constructor(readonly source: string) {
    this.tokens = scan(source, 0, false);
    this.fault = pairBrackets(source, this.tokens);
    this.limit = this.tokens.length;
    this.end = {
      kind: 'end',
      text: '',
      start: source.length,
      end: source.length,
      close: 0,
      isClosed: false,
    };
  }

  get token(): Token {
    return this.at(this.index);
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
    const { text, close, isClosed, kind } = this.at(index);
    return kind === 'mark' && text in CLOSERS ? close + Number(isClosed) : index + 1;
  }

  take(): Token {
    const { token } = this;
    if (!this.isAtEnd) this.index = this.after(this.index);
    return token;
  }

  accept(...texts: string[]): boolean {
    return this.is(...texts) && Boolean(this.take());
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
      if (item !== undefined) items.push(...([item].flat() as T[]));
      if (this.index > before) continue;
      this.complain();
      this.take();
    }
    return items;
  }

  /** The same, for the content of the bracket that opens here. */
  inside<T>(read: () => T | T[] | undefined): T[] {
    const [outer, next] = [this.limit, this.after(this.index)];
    this.limit = Math.min(outer, this.token.close);
    this.index++;
    const items = this.all(read);
    this.limit = outer;
    this.index = next;
    return items;
  }

  /** The index after the type arguments that begin at `index`, or -1 if that `<` is a comparison. */
  afterTypeArguments(index: number): number {
    for (
      let at = index, depth = 0;
      this.at(index).text === '<' && at < index + MAX_TYPE_TOKENS;
      at = this.after(at)
    ) {
      const { kind, text } = this.at(at);
      if (text === '<') depth++;
      else if (text === '>' && --depth === 0) return at + 1;
      else if (kind !== 'word' && !['>', ',', '.', '?', '(', '@'].includes(text)) break;
    }
    return -1;
  }

  /** The index after the type that begins at `index`, or -1. */
  afterType(index: number): number {
    let at = index;
    const isFunction = (): boolean =>
      this.at(at).text === 'Function' && ['(', '<'].includes(this.at(at + 1).text);
    do {
      const wasFunction = isFunction();
      if (this.at(at).kind !== 'word' && this.at(at).text !== '(') return -1;
      at = this.after(at);
      if (this.at(at).text === '.' && this.at(at + 1).kind === 'word') at += 2;
      if (this.at(at).text === '<' && (at = this.afterTypeArguments(at)) < 0) return -1;
      if (wasFunction) at = this.after(at);
      if (this.at(at).text === '?') at++;
    } while (isFunction());
    return at;
  }
}
