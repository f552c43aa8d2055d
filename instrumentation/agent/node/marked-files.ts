// What the agent remembers of the files that it has marked.
import { fileURLToPath } from 'node:url';
import type { Rewritten } from '../../rewriter/rewrite';

export interface MarkedFile extends Pick<Rewritten, 'shifts' | 'ownedLines'> {
  /** The marks went into what a tool had compiled, and not into the file's own text. */
  readonly isCompiled: boolean;
}

class MarkedFiles {
  readonly byPath = new Map<string, MarkedFile>();
  /** Works out the marks of a file that a loader's thread has marked, if it has. */
  markedElsewhere: ((path: string) => MarkedFile | undefined) | undefined;

  of(path: string): MarkedFile | undefined {
    return this.byPath.get(path) ?? this.markedElsewhere?.(path);
  }
}

export const markedFiles = new MarkedFiles();

export function pathOf(file: string): string {
  return file.startsWith('file:///') ? fileURLToPath(file) : file;
}

/** A mark moves the rest of its line to the right. A column inside a mark goes to where the mark begins. */
export function columnBeforeMarks({ shifts }: MarkedFile, line: number, column: number): number {
  let moved = 0;
  for (const [shiftLine, end, by] of shifts)
    if (shiftLine === line) moved += Math.max(0, Math.min(by, column - (end - by)));
  return column - moved;
}
