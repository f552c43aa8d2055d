// Puts text around expressions. Nothing is removed and no line break is added, so every line
// keeps its number.

/** Text around a range of offsets. With an empty range, it is one insertion. */
export interface Wrap {
  readonly start: number;
  readonly end: number;
  readonly before: string;
  readonly after: string;
}

export interface Insertion {
  readonly offset: number;
  readonly text: string;
}

/** Of two wraps around one range, the later is the outer. */
export function insertionsOf(wraps: readonly Wrap[]): Insertion[] {
  // At one offset: what closes, innermost first; then single insertions; then what opens.
  const edges = wraps.flatMap(({ start, end, before, after }, order) => {
    if (start === end) return [{ offset: start, text: before, rank: [1, 0, order] }];
    return [
      { offset: end, text: after, rank: [0, -start, order] },
      { offset: start, text: before, rank: [2, -end, -order] },
    ];
  });
  const compare = (a: number[], b: number[]): number =>
    a.map((value, index) => value - (b[index] ?? 0)).find((step) => step !== 0) ?? 0;
  return edges
    .sort((a, b) => a.offset - b.offset || compare(a.rank, b.rank))
    .map(({ offset, text }) => ({ offset, text }));
}

export function insert(source: string, insertions: readonly Insertion[]): string {
  const parts: string[] = [];
  let copied = 0;
  for (const { offset, text } of insertions) {
    parts.push(source.slice(copied, offset), text);
    copied = offset;
  }
  return parts.join('') + source.slice(copied);
}

/** A Dart string literal that holds only ASCII. */
export function quoted(text: string): string {
  const escape = (character: string): string => `\\u{${character.codePointAt(0)?.toString(16)}}`;
  return `'${text.replace(/[^ -~]|['\\$]/gu, escape)}'`;
}
