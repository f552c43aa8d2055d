// Node prints the line that an uncaught error came from, as it ran. This has it print the user's own.
import { readFileSync } from 'node:fs';
import { types } from 'node:util';
import { Script } from 'node:vm';
import { isMainThread } from 'node:worker_threads';
import { symbolOf } from '../adapters/patch';
import { columnBeforeMarks, markedFiles, pathOf } from './marked-files';

const FRAME = /^(\s+at (?:.*? \()?(?:async )?)(.+):(\d+):(\d+)(\)?)$/gm;
const LINE_BREAK = /\r\n|[\n\r\u2028\u2029]/;

const read = readFileSync;

export interface Crash {
  readonly error: unknown;
  readonly isRejection: boolean;
}

interface Thrown {
  readonly file: string;
  readonly line: number;
  readonly column: number;
}

/** Node underlines the `throw`, where the stack names the `new` after it. A rejection has only its stack. */
function excerptAt({ file, line, column }: Thrown, isRejection: boolean): string {
  const text = read(pathOf(file), 'utf8').split(LINE_BREAK)[line - 1] ?? '';
  const upToError = text.slice(0, column - 1);
  const before = isRejection ? upToError : upToError.replace(/\bthrow\s+$/, '');
  return `${file}:${line}\n${text}\n${before.replace(/[^\t]/g, ' ')}^\n`;
}

/** `vm` puts an excerpt into the stack of what a script throws, and Node then prints none of its own. */
function flagAsDecorated(error: Error): void {
  try {
    new Script('throw error').runInNewContext({ error });
  } catch {
    // It is the same error.
  }
}

/** For an error that is about to end the process. */
export function unmarkCrashReport({ error, isRejection }: Crash): void {
  if (!isMainThread || !types.isNativeError(error) || process.sourceMapsEnabled) return;
  const { stack } = error;
  if (typeof stack !== 'string') return;

  let thrown: Thrown | undefined;
  let isInnermost = true;
  const unmarked = stack.replace(
    FRAME,
    (frame, start: string, file: string, lineText, columnText, end: string) => {
      const line = Number(lineText);
      const marked = markedFiles.known(pathOf(file));
      const isMarkedLine =
        marked && !marked.isCompiled && marked.shifts.some(([each]) => each === line);
      const column = isMarkedLine ? columnBeforeMarks(marked, line, Number(columnText)) : 0;
      if (isMarkedLine && isInnermost) thrown = { file, line, column };
      isInnermost = false;
      return isMarkedLine ? `${start}${file}:${line}:${column}${end}` : frame;
    },
  );
  // An emitter throws such an error from a line of Node's own.
  const isRethrown = symbolOf(error, 'kEnhanceStackBeforeInspector') !== undefined;
  if (thrown && !isRethrown) {
    const excerpt = excerptAt(thrown, isRejection);
    flagAsDecorated(error);
    Reflect.set(error, 'stack', `${excerpt}\n${unmarked}`);
  } else if (unmarked !== stack) {
    Reflect.set(error, 'stack', unmarked);
  }
}
