// Reads just enough of a statement to name things and to tell an awaited call from a dropped one. It works on
// lines, for any of our languages, because a run must not wait for a parser.
import { chainStart, indentOf } from './layout';

/** What becomes of the promise that a call returns. */
export type Use = 'awaited' | 'kept' | 'dropped';

function textBefore(lines: readonly string[], line: number, column: number): string {
  let start = chainStart(lines, line - 1);
  if (/(?:[(=]|=>|\bawait|\breturn)\s*$/.test(lines[start - 1] ?? '')) start--;
  const text = [...lines.slice(start, line - 1), (lines[line - 1] ?? '').slice(0, column - 1)].join(
    ' ',
  );
  // Only the statement that the call is in: what follows the last `;` or unclosed `{`.
  let depth = 0;
  for (let at = text.length - 1; at >= 0; at--) {
    if (text[at] === '}') depth++;
    else if (text[at] === '{' && depth-- === 0) return text.slice(at + 1);
    else if (text[at] === ';' && depth === 0) return text.slice(at + 1);
  }
  return text;
}

/** `prices` in `const prices = new Subject()`, for a position in the expression on the right. */
export function variableAt(
  lines: readonly string[],
  line: number,
  column: number,
): string | undefined {
  const before = textBefore(lines, line, column);
  const assigned =
    /([\p{ID_Continue}$#]+)[?!]?\s*(?::[^=]+)?(?:\?\?|\|\|)?=(?![=>])\s*(?:await\s+|new\s+|const\s+)*[\p{ID_Continue}$.]*(?:\([^()]*\)\.)*$/u.exec(
      before,
    );
  return (assigned ?? /^\s*([\p{ID_Continue}$]+)\s*:\s*$/u.exec(before))?.[1];
}

export function useAt(lines: readonly string[], line: number, column: number): Use {
  const before = textBefore(lines, line, column);
  const rest = (lines[line - 1] ?? '').slice(column - 1);
  if (/\b(?:Promise\.(?:race|any)|Future\.any|unawaited|void)\b/.test(before)) return 'dropped';
  if (/\bfor\s+await\b|\bawait\s+for\b/.test(before + rest))
    return hasCodeAfterLoop(lines, line) ? 'awaited' : 'dropped';
  if (/\bawait\b/.test(before) || /^await\b/.test(rest)) return 'awaited';
  return /=|\breturn\b/.test(before) ||
    /\.then\(/.test(rest) ||
    /^\s*\.then\(/.test(lines[line] ?? '')
    ? 'kept'
    : 'dropped';
}

/** A loop with nothing after it is just a listener, and may run for as long as the program does. */
function hasCodeAfterLoop(lines: readonly string[], line: number): boolean {
  const indent = indentOf(lines[line - 1] ?? '');
  const next = lines
    .slice(line, line + 500)
    .find(
      (text) =>
        !/^\s*(?:\/\/.*)?$/.test(text) &&
        (indentOf(text) < indent || (indentOf(text) === indent && !/^\s*[{}]/.test(text))),
    );
  return (
    next !== undefined &&
    indentOf(next) === indent &&
    /^\s*(?:for\s+await|await\s+for)\b/.test(lines[line - 1] ?? '')
  );
}
