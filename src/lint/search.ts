// Binary searches, which keep the rules fast in a large file.
import type { Range } from './tree';

/** How many leading indexes pass a test, where all that pass come first. */
export function countBelow(length: number, passes: (index: number) => boolean): number {
  let low = 0;
  let high = length;
  while (low < high) {
    const middle = (low + high) >> 1;
    if (passes(middle)) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** How many nodes start before an offset. They must be in the order of their starts. */
export function countBefore(nodes: readonly Range[], offset: number): number {
  return countBelow(nodes.length, (index) => (nodes[index] as Range).start < offset);
}

export function anyBetween(nodes: readonly Range[], from: number, to: number): boolean {
  return countBefore(nodes, from) < countBefore(nodes, to);
}

/** The nodes that start in a range. */
export function within<T extends Range>(nodes: readonly T[], { start, end }: Range): T[] {
  return nodes.slice(countBefore(nodes, start), countBefore(nodes, end));
}
