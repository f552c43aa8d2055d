const NEWLINE = 0x0a;

export class LineTooLong extends Error {}

/** Cuts bytes into lines of bounded length, in time that is linear in their size. */
export class LineSplitter {
  private parts: Buffer[] = [];
  private size = 0;

  constructor(public maxBytes: number) {}

  *push(chunk: Buffer): Generator<string> {
    for (let start = 0; start < chunk.length;) {
      const end = chunk.indexOf(NEWLINE, start);
      const part = chunk.subarray(start, end < 0 ? chunk.length : end);
      this.size += part.length;
      if (this.size > this.maxBytes) {
        throw new LineTooLong(`a line of more than ${this.maxBytes} bytes`);
      }
      this.parts.push(part);
      if (end < 0) return;
      const line = Buffer.concat(this.parts).toString();
      this.parts = [];
      this.size = 0;
      start = end + 1;
      yield line;
    }
  }
}
