// A wrapped call pushes the rest of its line to the right, and a stack trace would show that. So
// the positions in the compiled program are moved back.
//
// Finding them needs no knowledge of the kernel format beyond its numbers. The program is compiled
// twice, with each rewritten file's code shifted by an amount of its own in the second. The numbers
// that then differ are the positions, and the difference names the file.
import { insert, type Insertion } from '../rewriter/insertions';

/** The kernel format takes four bytes for a number from this one on, so none changes its size. */
const PADDING = 1 << 14;
const FOUR_BYTE_TAG = 0xc0000000;

type Range = readonly [start: number, end: number];

interface ShiftedFile {
  /** Each insertion's range in the rewritten text, and where on that line its text would be. */
  readonly insertions: readonly { start: number; end: number; restored: number; lineEnd: number }[];
  readonly assertions: readonly Range[];
}

export class Shifts {
  private readonly files: ShiftedFile[] = [];

  /**
   * Gives the rewritten text, and its twin of the same length. The padding goes at `paddingOffset`,
   * which must not be after any insertion.
   */
  add(
    source: string,
    insertions: readonly Insertion[],
    paddingOffset: number,
    assertions: readonly Range[],
  ): [text: string, twin: string] {
    const shift = ' '.repeat(this.files.length + 1);
    const padded = [{ offset: paddingOffset, text: ' '.repeat(PADDING) }, ...insertions];
    const text = insert(source, padded);
    const rewritten = (offset: number): number =>
      padded.reduce((sum, each) => sum + (each.offset <= offset ? each.text.length : 0), offset);
    this.files.push({
      insertions: placeInsertions(source, padded),
      assertions: assertions.map(([start, end]) => [rewritten(start), rewritten(end)]),
    });
    const twin = text.slice(0, paddingOffset) + shift + text.slice(paddingOffset);
    return [`${text}\n${shift}`, `${twin}\n`];
  }

  /** Mends `kernel` in place. If a difference is no position, it changes nothing and says so. */
  restore(kernel: Buffer, twin: Buffer): boolean {
    if (kernel.length !== twin.length) return false;
    // All code comes before the text of the sources.
    const sourcesAt = kernel.indexOf(' '.repeat(PADDING));
    const changes: [at: number, position: number][] = [];
    for (let at = 0; at < sourcesAt; at++) {
      if (kernel[at] === twin[at]) continue;
      const start = [at - 3, at - 2, at - 1].find((each) => this.fileAt(kernel, twin, each));
      if (start === undefined) return false;
      // A position is stored as its offset plus one.
      const offset = kernel.readUInt32BE(start) - FOUR_BYTE_TAG - 1;
      changes.push([start, restored(this.fileAt(kernel, twin, start) as ShiftedFile, offset) + 1]);
      at = start + 3;
    }
    for (const [at, position] of changes) kernel.writeUInt32BE(FOUR_BYTE_TAG + position, at);
    return true;
  }

  private fileAt(kernel: Buffer, twin: Buffer, at: number): ShiftedFile | undefined {
    if (at < 0 || kernel[at] !== 0xc0) return undefined;
    return this.files[twin.readUInt32BE(at) - kernel.readUInt32BE(at) - 1];
  }
}

function placeInsertions(
  source: string,
  insertions: readonly Insertion[],
): ShiftedFile['insertions'] {
  const lineBreak = /[\r\n]|$/g;
  let added = 0;
  let addedOnLine = 0;
  let lineEnd = -1;
  return insertions.map(({ offset, text }) => {
    if (offset > lineEnd) {
      lineBreak.lastIndex = offset;
      lineEnd = lineBreak.exec(source)?.index ?? source.length;
      addedOnLine = 0;
    }
    const start = offset + added;
    const restored = start - addedOnLine;
    added += text.length;
    addedOnLine += text.length;
    return { start, end: start + text.length, restored, lineEnd: lineEnd + added };
  });
}

/** The offset on the same line of the rewritten text that has the original's column. */
function restored({ insertions, assertions }: ShiftedFile, offset: number): number {
  // A failed assertion prints the text between its positions.
  if (assertions.some(([start, end]) => start <= offset && offset <= end)) return offset;
  const last = insertions.findLast(({ start }) => start <= offset);
  if (!last || offset > last.lineEnd) return offset;
  return last.restored + Math.max(0, offset - last.end);
}
