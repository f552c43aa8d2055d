// What the agent remembers of the files that it has marked.
import { fileURLToPath } from 'node:url';
import { isMainThread } from 'node:worker_threads';
import type { Rewritten } from '../../rewriter/rewrite';
import { Journal } from './mark-journal';

export interface MarkedFile extends Pick<Rewritten, 'shifts' | 'ownedLines'> {
  /** The marks went into what a tool had compiled, and not into the file's own text. */
  readonly isCompiled: boolean;
}

class MarkedFiles {
  private readonly journal = typeof SharedArrayBuffer === 'undefined' ? undefined : new Journal();
  private readonly byPath = new Map<string, MarkedFile>();
  /** The files whose text has come to the rewriter. They are kept only where it may start too late. */
  seen: Set<string> | undefined;
  /** Works out the marks of a file that another thread has marked, and that is not in the journal. */
  markedElsewhere: ((path: string) => MarkedFile | undefined) | undefined;

  of(path: string): MarkedFile | undefined {
    return this.known(path) ?? this.markedElsewhere?.(path);
  }

  /** The same, where that needs no parsing. */
  known(path: string): MarkedFile | undefined {
    const entries = this.byPath.has(path) ? [] : (this.journal?.takeNew() ?? []);
    for (const [each, shifts, lines] of entries)
      if (!this.byPath.has(each))
        this.byPath.set(each, { shifts, ownedLines: new Set(lines), isCompiled: false });
    return this.byPath.get(path);
  }

  add(path: string, marked: MarkedFile): void {
    this.byPath.set(path, marked);
    if (!isMainThread && !marked.isCompiled)
      this.journal?.add([path, marked.shifts, [...marked.ownedLines]]);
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
