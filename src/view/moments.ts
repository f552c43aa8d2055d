import type { Moment } from './snapshot';

/**
 * Past either bound, every other moment is dropped, so the whole run stays in reach in flat memory.
 */
const MAX_MOMENTS = 200;
const MAX_NODES = 40_000;
/** A finding, or a buffer with its samples, takes as much memory as this many nodes. */
const BUFFER_NODES = 4;
/** Even the largest program keeps this many. */
const MIN_MOMENTS = 4;
const FIRST_STEP_MS = 200;

/** Earlier views of one program, for scrubbing back. */
export class Moments {
  private moments: Moment[] = [];
  private step = FIRST_STEP_MS;

  isDue(time: number): boolean {
    return time - (this.moments.at(-1)?.view.time ?? -Infinity) >= this.step;
  }

  add({ view, findings, gaps }: Moment): void {
    if (!this.isDue(view.time)) return;
    this.moments.push({ view: { ...view, checkpoints: [], marbles: [] }, findings, gaps });
    if (!this.isTooLarge()) return;
    this.moments = this.moments.filter((_, index) => index % 2 === 0);
    this.step *= 2;
  }

  at(time: number): Moment | undefined {
    return this.moments.findLast(({ view }) => view.time <= time) ?? this.moments[0];
  }

  private isTooLarge(): boolean {
    if (this.moments.length > MAX_MOMENTS) return true;
    let size = 0;
    for (const { view, findings } of this.moments) {
      size += view.nodes.length + (view.buffers.length + findings.length) * BUFFER_NODES;
    }
    return size > MAX_NODES && this.moments.length > MIN_MOMENTS;
  }
}
