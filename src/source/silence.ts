import { COMMENT_LINE, chainStart } from './layout';

export const SILENCE_MARK = 'streamscope-ignore';

const DIRECTIVE =
  /(?:\/\/|\/\*)\s*streamscope-ignore((?:[\s,]+[a-z]+(?:-[a-z]+)*)*)\s*(?:--|:)\s*(?!\*\/)\S/;

/**
 * The kinds that `// streamscope-ignore [KIND, …] -- REASON` silences on a line, counted from 1.
 * The comment stands on that line, above it, or above the chain of calls that it is part of.
 * An empty list means every kind. A comment with no reason silences nothing.
 */
export function silencedKinds(lines: readonly string[], line: number): string[] | undefined {
  const start = chainStart(lines, line - 1);
  const above = [line - 2, start - 1]
    .map((index) => lines[index] ?? '')
    .filter((text) => COMMENT_LINE.test(text));
  for (const text of [lines[line - 1] ?? '', ...above]) {
    const kinds = DIRECTIVE.exec(text)?.[1];
    if (kinds !== undefined) return kinds.split(/[\s,]+/).filter(Boolean);
  }
  return undefined;
}

export function silences(kinds: readonly string[] | undefined, kind: string): boolean {
  return kinds !== undefined && (kinds.length === 0 || kinds.includes(kind));
}
