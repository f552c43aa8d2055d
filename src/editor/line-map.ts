import { diffArrays } from 'diff';

/** Texts that differ in more lines than this are matched only at their start and their end. */
const MAX_CHANGED_LINES = 2000;

export interface FollowedLine {
  /** Its index in the later text. For a line that is gone, that of what stands in its place. */
  readonly index: number;
  /** Its text is the same, but for white space at its ends. */
  readonly isKept: boolean;
}

function commonLength(a: readonly string[], b: readonly string[]): number {
  let length = 0;
  while (length < a.length && a[length] === b[length]) length++;
  return length;
}

function followByDiff(before: string[], after: string[], start: number): FollowedLine[] {
  const changes = diffArrays(before, after, { maxEditLength: MAX_CHANGED_LINES });
  if (!changes) return before.map((_, at) => ({ index: start + at, isKept: false }));
  const followed: FollowedLine[] = [];
  let index = start;
  for (const { added, removed, count } of changes) {
    for (let at = 0; !added && at < count; at++) {
      followed.push({ index: removed ? index : index + at, isKept: !removed });
    }
    if (!removed) index += count;
  }
  return followed;
}

/** For each line of a text, where it is in a later text. */
export function followLines(earlier: readonly string[], later: readonly string[]): FollowedLine[] {
  const before = earlier.map((text) => text.trim());
  const after = later.map((text) => text.trim());
  // Matching the ends first keeps a changed line from being taken for its twin on the next line.
  const head = commonLength(before, after);
  const tail = commonLength(before.slice(head).reverse(), after.slice(head).reverse());
  const middleOf = (lines: string[]): string[] => lines.slice(head, lines.length - tail);
  const keptFrom = (start: number, length: number): FollowedLine[] =>
    Array.from({ length }, (_, at) => ({ index: start + at, isKept: true }));
  return [
    ...keptFrom(0, head),
    ...followByDiff(middleOf(before), middleOf(after), head),
    ...keptFrom(after.length - tail, tail),
  ];
}
