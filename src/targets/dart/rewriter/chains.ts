// Finds the expression that a member is called on, by walking back from its dot.
import type { Tokens } from './tokens';

/** Words that can stand before an expression, and are no part of it. */
const KEYWORDS = new Set(
  'assert await case const do else for if in is as new return switch throw when while yield'.split(
    ' ',
  ),
);
const STATEMENT_HEADS = ['if', 'for', 'while', 'switch'];

export interface Chain {
  /** The index of its first token. For a cascade, that is the `..` of its section. */
  readonly start: number;
  readonly isCascade: boolean;
  /** It holds a `?.`, whose effect would end at a parenthesis of ours. */
  readonly shortCircuits: boolean;
}

/** Whether an expression can end at this token. */
export function endsExpression(tokens: Tokens, index: number): boolean {
  const { kind, text } = tokens.at(index);
  if (kind === 'word') return !KEYWORDS.has(text) || tokens.is(index - 1, '.', '?.');
  if (text === '!') return endsExpression(tokens, index - 1);
  if (text === ')') return !tokens.is(tokens.partner(index) - 1, ...STATEMENT_HEADS);
  return text === ']' || kind === 'string';
}

/** The last token of what a bracket is applied to, if it holds arguments or an index. */
function calleeOf(tokens: Tokens, opener: number): number | undefined {
  const isNullAware = tokens.is(opener - 1, '?') && tokens.isAdjacent(opener - 1);
  const before = isNullAware ? opener - 2 : tokens.beforeTypeArguments(opener - 1);
  return endsExpression(tokens, before) ? before : undefined;
}

/** The chain whose last token is at `end`. There is none for a literal, or for unusual syntax. */
export function chainEndingAt(tokens: Tokens, end: number): Chain | undefined {
  let shortCircuits = false;
  for (let index = end; endsExpression(tokens, index);) {
    if (tokens.is(index, '!')) {
      index--;
    } else if (tokens.is(index, ')', ']')) {
      const opener = tokens.partner(index);
      const callee = calleeOf(tokens, opener);
      if (callee === undefined) return bracketChain(tokens, opener, shortCircuits);
      shortCircuits ||= tokens.is(opener - 1, '?');
      index = callee;
    } else if (!tokens.isWord(index)) {
      return undefined;
    } else if (tokens.is(index - 1, '.', '?.')) {
      shortCircuits ||= tokens.is(index - 1, '?.');
      index = tokens.beforeTypeArguments(index - 2);
    } else {
      return wordChain(tokens, index, shortCircuits);
    }
  }
  return undefined;
}

function wordChain(tokens: Tokens, word: number, shortCircuits: boolean): Chain {
  const isCascade = tokens.is(word - 1, '..', '?..');
  const hasLead = isCascade || tokens.is(word - 1, 'new', 'const');
  return { start: hasLead ? word - 1 : word, isCascade, shortCircuits };
}

/** A parenthesis can begin a chain that matters. A list is neither a stream nor a notifier. */
function bracketChain(tokens: Tokens, opener: number, shortCircuits: boolean): Chain | undefined {
  const isPlain = tokens.is(opener, '(') && !tokens.is(opener - 1, 'const', '>', '}');
  return isPlain ? { start: opener, isCascade: false, shortCircuits } : undefined;
}

/**
 * Whether the expression that ends at `end` is a value, and not a class, `super` or an extension.
 */
export function isValue(tokens: Tokens, end: number): boolean {
  if (!tokens.isWord(end)) return true;
  return !/^[_$]*[A-Z]/.test(tokens.text(end)) && !tokens.is(end, 'super', 'this');
}
