import { getOrAdd } from '../../../groups';
import { readText } from '../../../resolve/source-files';
import { outlineOf, type Outline } from '../rewriter/outline';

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

export const lineOf = (outline: Outline, index: number): number => positionOf(outline, index)[0];
