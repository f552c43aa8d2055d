// TypeScript's own tree of a script. After an edit, only the part around the change is parsed.
import ts from 'typescript';

/** The editor lints one file again and again, so the last tree is the one worth keeping. */
let last: ts.SourceFile | undefined;

/** The one stretch outside of which two texts are the same. */
function changeBetween(before: string, after: string): ts.TextChangeRange {
  const shortest = Math.min(before.length, after.length);
  let head = 0;
  while (head < shortest && before[head] === after[head]) head++;
  let tail = 0;
  while (head + tail < shortest && before.at(-1 - tail) === after.at(-1 - tail)) tail++;
  const span = ts.createTextSpanFromBounds(head, before.length - tail);
  return ts.createTextChangeRange(span, after.length - tail - head);
}

function parseWhole(file: string, text: string): ts.SourceFile {
  const kind = /\.[cm]?ts$/.test(file) ? ts.ScriptKind.TS : ts.ScriptKind.TSX;
  const options = {
    languageVersion: ts.ScriptTarget.Latest,
    jsDocParsingMode: ts.JSDocParsingMode.ParseNone,
  };
  return ts.createSourceFile(file, text, options, false, kind);
}

/** The tree is good until the next call, which may reuse its nodes. */
export function sourceOf(file: string, text: string): ts.SourceFile {
  const before = last?.fileName === file ? last : undefined;
  // An update uses the old tree up, even if it throws.
  last = undefined;
  last = before
    ? ts.updateSourceFile(before, text, changeBetween(before.text, text))
    : parseWhole(file, text);
  return last;
}
