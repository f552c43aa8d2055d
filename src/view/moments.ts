import type { ProgramView } from './snapshot';

/**
 * Past either bound, every other moment is dropped, so the whole run stays in reach in flat memory.
 */
const MAX_MOMENTS = 200;
const MAX_NODES = 40_000;
/** A buffer, with its samples, takes as much memory as this many nodes. */
const BUFFER_NODES = 4;
/** Even the largest program keeps this many. */
const MIN_MOMENTS = 4;
const FIRST_STEP_MS = 200;

/** Earlier views of one program, for scrubbing back. */
export class Moments {
  private views: ProgramView[] = [];
  private step = FIRST_STEP_MS;

  isDue(time: number): boolean {
    return time - (this.views.at(-1)?.time ?? -Infinity) >= this.step;
  }

  add(view: ProgramView): void {
    if (!this.isDue(view.time)) return;
    this.views.push({ ...view, checkpoints: [], marbles: [] });
    if (!this.isTooLarge()) return;
    this.views = this.views.filter((_, index) => index % 2 === 0);
    this.step *= 2;
  }

  at(time: number): ProgramView | undefined {
    return this.views.findLast((view) => view.time <= time) ?? this.views[0];
  }

  private isTooLarge(): boolean {
    if (this.views.length > MAX_MOMENTS) return true;
    let size = 0;
    for (const { nodes, buffers } of this.views)
      size += nodes.length + buffers.length * BUFFER_NODES;
    return size > MAX_NODES && this.views.length > MIN_MOMENTS;
  }
}
