// What indentation and first characters say about lines, in any of our languages.
export const COMMENT_LINE = /^\s*(?:\/\/|\{?\/\*)/;
/** A line that continues the statement above it. */
const CONTINUATION = /^\s*(?:\??\.|\))/;
const MAX_CHAIN_LINES = 60;

export const indentOf = (text: string): number => text.length - text.trimStart().length;

/** The index of the line on which a chain of calls begins. */
export function chainStart(lines: readonly string[], index: number): number {
  const text = lines[index] ?? '';
  if (!CONTINUATION.test(text)) return index;
  // A closing parenthesis stands level with the start of its chain, and a dot further in.
  const isClosing = text.trimStart().startsWith(')');
  const deepest = Math.max(0, indentOf(text) - (isClosing ? 0 : 1));
  for (let at = index - 1; at >= Math.max(0, index - MAX_CHAIN_LINES); at--) {
    const above = lines[at] ?? '';
    if (beginsStatement(above) && indentOf(above) <= deepest) return at;
  }
  return index;
}

function beginsStatement(text: string): boolean {
  return text.trim() !== '' && !CONTINUATION.test(text) && !COMMENT_LINE.test(text);
}
