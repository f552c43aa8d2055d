// What indentation and first characters say about lines, in any of our languages.
export const COMMENT_LINE = /^\s*(?:\/\/|\{?\/\*)/;
/** A line that continues the statement above it. */
const CONTINUATION = /^\s*(?:\??\.|\))/;

export const indentOf = (text: string): number => text.length - text.trimStart().length;

/** The index of the line on which a chain of calls begins. */
export function chainStart(lines: readonly string[], index: number): number {
  const text = lines[index] ?? '';
  if (!CONTINUATION.test(text)) return index;
  const deepest = indentOf(text) - (/^\s*\)/.test(text) ? 0 : 1);
  for (let at = index - 1; at >= Math.max(0, index - 60); at--) {
    const above = lines[at] as string;
    if (
      above.trim() &&
      indentOf(above) <= Math.max(0, deepest) &&
      !CONTINUATION.test(above) &&
      !COMMENT_LINE.test(above)
    )
      return at;
  }
  return index;
}
