import { linesOf, type Location } from '../source/location';
import { countBelow } from './search';

/** Turns the offsets of one text into locations, and back. */
export class LineIndex {
  readonly lines: string[];
  private readonly starts = [0];

  constructor(
    private readonly file: string,
    text: string,
  ) {
    this.lines = linesOf(text);
    for (const match of text.matchAll(/\r\n|\r|\n/g))
      this.starts.push(match.index + match[0].length);
  }

  locationOf(offset: number): Location {
    const { starts } = this;
    const line = countBelow(starts.length, (index) => (starts[index] as number) <= offset);
    return { file: this.file, line, column: offset - this.startOf(line) + 1 };
  }

  startOf(line: number): number {
    return this.starts[line - 1] ?? 0;
  }
}
