import { getOrAdd } from '../../../groups';
import { readText } from '../../../resolve/source-files';
import { outlineOf, type Outline } from '../rewriter/outline';
import type { FileRange } from './sightings';

/** The outline of each file, as it was when it was first asked for. */
export class Outlines {
  private readonly known = new Map<string, Outline>();

  of(file: string): Outline {
    return getOrAdd(this.known, file, () => outlineOf(readText(file) ?? ''));
  }
}

export function positionOf({ tokens }: Outline, index: number): [line: number, column: number] {
  const lines = tokens.source.slice(0, tokens.at(index).start).split('\n');
  return [lines.length, (lines.at(-1)?.length ?? 0) + 1];
}

/** The range from one token to another. */
export function rangeOf(file: string, { tokens }: Outline, from: number, to: number): FileRange {
  return { file, start: tokens.at(from).start, end: tokens.at(to).end };
}
