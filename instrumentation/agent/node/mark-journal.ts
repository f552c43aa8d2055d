import { getEnvironmentData, setEnvironmentData } from 'node:worker_threads';
import type { Shift } from '../../rewriter/rewrite';

const JOURNAL_KEY = 'streamscope.marked-files';
/** Room for some thousands of files. Past that, a file is parsed again where its marks are needed. */
const JOURNAL_BYTES = 256 * 1024;
/** The journal begins with the count of its bytes. */
const HEADER_BYTES = Int32Array.BYTES_PER_ELEMENT;

type JournalEntry = [path: string, shifts: readonly Shift[], ownedLines: number[]];

/** Memory that all threads share, through which a loader's thread tells the others what it has marked. */
export class Journal {
  private readonly memory: SharedArrayBuffer;
  private readonly length: Int32Array;
  private readUpTo = 0;

  constructor() {
    this.memory =
      (getEnvironmentData(JOURNAL_KEY) as SharedArrayBuffer | undefined) ??
      new SharedArrayBuffer(JOURNAL_BYTES);
    this.length = new Int32Array(this.memory, 0, 1);
    setEnvironmentData(JOURNAL_KEY, this.memory);
  }

  add(entry: JournalEntry): void {
    const bytes = Buffer.from(`${JSON.stringify(entry)}\n`);
    if (HEADER_BYTES + Atomics.load(this.length, 0) + bytes.length > JOURNAL_BYTES) return;
    const offset = HEADER_BYTES + Atomics.add(this.length, 0, bytes.length);
    bytes.copy(Buffer.from(this.memory), Math.min(offset, JOURNAL_BYTES));
  }

  takeNew(): JournalEntry[] {
    const unread = Buffer.from(this.memory).subarray(
      HEADER_BYTES + this.readUpTo,
      HEADER_BYTES + Atomics.load(this.length, 0),
    );
    // Another thread may have taken its room, and not yet written to it.
    const written = unread.includes(0) ? unread.subarray(0, unread.indexOf(0)) : unread;
    const whole = written.subarray(0, written.lastIndexOf('\n') + 1);
    this.readUpTo += whole.length;
    return whole
      .toString()
      .split('\n')
      .slice(0, -1)
      .map((line) => JSON.parse(line) as JournalEntry);
  }
}
