export const SILENCE_MARK = 'streamscope-ignore';

const DIRECTIVE = /(?:\/\/|\/\*)\s*streamscope-ignore((?:[\s,]+[a-z]+(?:-[a-z]+)*)*)\s*(?:--|:)\s*(?!\*\/)\S/;
const COMMENT_LINE = /^\s*(?:\/\/|\{?\/\*)/;
/** A line that continues the statement above it. */
const CONTINUATION = /^\s*(?:\??\.|\))/;

/**
 * What `// streamscope-ignore [KIND, …] -- REASON` silences on a line, from 1. The comment stands on that line, above it,
 * or above the chain of calls that it is part of. An empty list means every kind. With no reason, it silences nothing.
 */
export function silencedKinds(lines: readonly string[], line: number): string[] | undefined {
  const start = chainStart(lines, line - 1);
  const above = [line - 2, start - 1].map((index) => lines[index] ?? '').filter((text) => COMMENT_LINE.test(text));
  const match = [lines[line - 1] ?? '', ...above].map((text) => DIRECTIVE.exec(text)).find(Boolean);
  return match ? match[1]?.split(/[\s,]+/).filter(Boolean) : undefined;
}

export function silences(kinds: readonly string[] | undefined, kind: string): boolean {
  return kinds !== undefined && (kinds.length === 0 || kinds.includes(kind));
}

export const indentOf = (text: string): number => text.length - text.trimStart().length;

/** The index of the line on which a chain of calls begins. */
export function chainStart(lines: readonly string[], index: number): number {
  const text = lines[index] ?? '';
  if (!CONTINUATION.test(text)) return index;
  const deepest = indentOf(text) - (/^\s*\)/.test(text) ? 0 : 1);
  for (let at = index - 1; at >= Math.max(0, index - 60); at--) {
    const above = lines[at] as string;
    if (above.trim() && indentOf(above) <= Math.max(0, deepest) && !CONTINUATION.test(above) && !COMMENT_LINE.test(above)) return at;
  }
  return index;
}
