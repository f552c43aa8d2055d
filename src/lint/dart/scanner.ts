// Cuts Dart text into tokens. Comments and white space are left out.

export interface Token {
  readonly kind: 'word' | 'string' | 'number' | 'mark' | 'end';
  /** Every string has the text `"`, so that its content is never taken for a keyword. */
  readonly text: string;
  readonly start: number;
  readonly end: number;
  /** For an opening bracket: the index of the token at which its content ends. */
  close: number;
  /** The token at `close` is its closing bracket, and not whatever showed that to be missing. */
  isClosed: boolean;
}

const SKIPPED = /\s+|\/\/.*|#!.*/;
const QUOTE = /r?(?:'''|"""|'|")/;
/** The `r` before a quote belongs to a raw string. */
const WORD = /(?!r['"])[a-zA-Z_$][\w$]*/y;
const NUMBER = /0[xX][\da-fA-F_]+|(?:\d[\d_]*(?:\.\d[\d_]*)?|\.\d+)(?:[eE][+-]?\d+)?/;
const COMMENT_START = /\/\*/;
/** `>` always stands alone, so that `List<List<int>>` ends in two marks. */
const MARK =
  /\.\.\.\??|\?\.\.|\?\?=?|\?\.|\.\.|=>|[=!]=|<<?=|\+\+|--|&&|\|\||~\/=?|[-+*/%&|^]=|[^]/;

const GROUPS = [QUOTE, NUMBER, COMMENT_START, MARK].map(({ source }) => `(${source})`);
const PIECE = new RegExp([SKIPPED.source, ...GROUPS].join('|'), 'y');

/** What a token adds to the number of open braces. */
export function braceStep({ text }: Token): number {
  if (text === '{') return 1;
  return text === '}' ? -1 : 0;
}

/** Dart's block comments nest. */
function endOfComment(text: string, from: number): number {
  const marks = /\/\*|\*\//g;
  marks.lastIndex = from;
  let depth = 1;
  while (depth > 0) {
    const match = marks.exec(text);
    if (!match) return text.length;
    depth += match[0] === '/*' ? 1 : -1;
  }
  return marks.lastIndex;
}

function endOfInterpolation(text: string, from: number): number {
  return scan(text, from, true).at(-1)?.end ?? text.length;
}

/** A one-line string that is not closed ends with its line. */
function endOfString(text: string, from: number, opening: string): number {
  const isRaw = opening.startsWith('r');
  const quote = isRaw ? opening.slice(1) : opening;
  for (let at = from; at < text.length; at++) {
    if (text.startsWith(quote, at)) return at + quote.length;
    if (quote.length === 1 && text[at] === '\n') return at;
    if (isRaw) continue;
    if (text[at] === '\\') at++;
    else if (text.startsWith('${', at)) at = endOfInterpolation(text, at + 2) - 1;
  }
  return text.length;
}

/** The token at an offset, or else the end of the comment or white space that is there. */
function pieceAt(text: string, start: number): Token | number {
  // Most pieces are one of these, which need no match object.
  const first = text[start] as string;
  if (first === ' ' || first === '\n') return start + 1;
  if ('(){},;'.includes(first)) return tokenOf('mark', first, start, start + 1);
  WORD.lastIndex = start;
  if (WORD.test(text)) {
    const { lastIndex } = WORD;
    return tokenOf('word', text.slice(start, lastIndex), start, lastIndex);
  }
  PIECE.lastIndex = start;
  const [found, quote, number, comment, mark] = PIECE.exec(text) as RegExpExecArray;
  const end = start + found.length;
  if (quote) return tokenOf('string', '"', start, endOfString(text, end, quote));
  if (number) return tokenOf('number', found, start, end);
  if (mark) return tokenOf('mark', found, start, end);
  return comment ? endOfComment(text, end) : end;
}

export function tokenOf(kind: Token['kind'], text: string, start: number, end: number): Token {
  return { kind, text, start, end, close: 0, isClosed: false };
}

/** Inside an interpolation, it stops after the brace that closes it. */
export function scan(text: string, from = 0, isInterpolation = false): Token[] {
  const tokens: Token[] = [];
  let offset = from;
  let depth = 0;
  while (offset < text.length && depth >= 0) {
    const piece = pieceAt(text, offset);
    if (typeof piece === 'number') {
      offset = piece;
      continue;
    }
    tokens.push(piece);
    offset = piece.end;
    if (isInterpolation) depth += braceStep(piece);
  }
  return tokens;
}
