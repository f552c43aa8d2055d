// Marks a script's subscribing calls and teardowns, so that the agent learns whose each subscription is.
import { applyEdits, Edits, type Edit } from './edits';
import { Marker } from './marker';
import { fileTag } from './marks';
import { calleeName, endOf, isCall, parseScript, startOf, type Call, type Syntax } from './syntax';
import { isUserFile } from '../protocol/files';
import type { Vocabulary } from './vocabulary';

/** Code after a mark moves to the right. On a line this long, as in minified code, that would be most of it. */
const MAX_LINE_LENGTH = 1000;

/** Code on `line` from `column` on, counted from 1 in the rewritten text, has moved right `by` so many. */
export type Shift = readonly [line: number, column: number, by: number];

export interface Rewritten {
  readonly code: string;
  readonly shifts: readonly Shift[];
  /** The lines of the calls that tell the agent of their owner. */
  readonly ownedLines: ReadonlySet<number>;
  /** It needs marks, and has none. */
  readonly isMinified: boolean;
}

function shiftsOf(code: string, edits: readonly Edit[]): { shifts: Shift[]; longestLine: number } {
  const shifts: Shift[] = [];
  let longestLine = 0;
  let index = 0;
  let line = 0;
  for (const { 0: text, index: lineStart } of code.matchAll(/.*(?:\r\n|[\n\r\u2028\u2029]|$)/g)) {
    line++;
    let moved = 0;
    for (
      let edit = edits[index];
      edit && edit.start < lineStart + text.length;
      edit = edits[++index]
    ) {
      const by = edit.text.length - (edit.end - edit.start);
      moved += by;
      shifts.push([line, edit.end - lineStart + 1 + moved, by]);
      if (edit.start === edit.end) longestLine = Math.max(longestLine, text.length);
    }
  }
  return { shifts, longestLine };
}

/** In development, webpack passes each module to `eval` as a string that ends with its name. */
function rewriteEvaluated(call: Call, code: string, edits: Edits, vocabulary: Vocabulary): void {
  const [given] = call.arguments;
  // For trusted types, as in Next, the string is passed through a function first.
  const argument = given && isCall(given) ? given.arguments[0] : given;
  if (calleeName(call) !== 'eval' || argument?.type !== 'StringLiteral') return;
  const names = [...argument.value.matchAll(/\/\/# sourceURL=(\S+)/g)];
  const file = names.at(-1)?.[1];
  // The string is written again as a whole, which must give the same text but for the marks.
  const isCanonical =
    JSON.stringify(argument.value) === code.slice(startOf(argument), endOf(argument));
  if (!file || !isUserFile(file) || !isCanonical || !vocabulary.mayNeedMarks(argument.value))
    return;
  const inner = rewrite(argument.value, file, 'javascript', vocabulary);
  if (inner && inner.code !== argument.value) edits.replace(argument, JSON.stringify(inner.code));
}

/** Gives nothing for text that does not parse. In a bundle, only some lines are the user's. */
export function rewrite(
  code: string,
  file: string,
  syntax: Syntax,
  vocabulary: Vocabulary,
  isUsersLine = (_line: number): boolean => true,
): Rewritten | undefined {
  const program = parseScript(code, syntax);
  if (!program) return undefined;
  const edits = new Edits(code, syntax);
  const marker = new Marker(vocabulary, edits, fileTag(file), isUsersLine);
  for (const { node } of marker.mark(program, code))
    rewriteEvaluated(node, code, edits, vocabulary);

  const sorted = edits.all.toSorted(
    (a, b) => a.start - b.start || Number(b.isParenthesis ?? 0) - Number(a.isParenthesis ?? 0),
  );
  const { ownedLines } = marker;
  const { shifts, longestLine } = shiftsOf(code, sorted);
  if (longestLine > MAX_LINE_LENGTH) return { code, shifts: [], ownedLines, isMinified: true };
  return { code: applyEdits(code, sorted), shifts, ownedLines, isMinified: false };
}
