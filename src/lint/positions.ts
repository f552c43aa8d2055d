import { linesOf, type Location } from '../source/location';
import type { Node } from './tree';
import { countBelow, type Unit } from './unit';

/** Offsets and places in one text. */
export class Positions {
  readonly lines: string[];
  private readonly starts: number[];

  constructor(
    private readonly file: string,
    text: string,
  ) {
    this.lines = linesOf(text);
    this.starts = [
      0,
      ...Array.from(text.matchAll(/\r\n|\r|\n/g), (match) => match.index + match[0].length),
    ];
  }

  locationOf(offset: number): Location {
    const line = countBelow(
      this.starts.length,
      (index) => (this.starts[index] as number) <= offset,
    );
    return { file: this.file, line, column: offset - this.startOf(line) + 1 };
  }

  startOf(line: number): number {
    return this.starts[line - 1] ?? 0;
  }
}

/** The word that a squiggle goes under. */
export function markOf(unit: Unit, node: Node): [start: number, length: number] {
  const named = node.kind === 'call' && !node.isNew ? node.callee : node;
  if (named.kind === 'member') return [named.nameStart, named.name.length];
  const nameAt =
    named.kind === 'function' && named.name ? unit.text.indexOf(`${named.name}(`, named.start) : -1;
  const start = nameAt >= 0 && nameAt < named.end ? nameAt : named.start;
  return [start, /^(?:new\s+)?[\w$]+/.exec(unit.text.slice(start, start + 100))?.[0].length ?? 1];
}
