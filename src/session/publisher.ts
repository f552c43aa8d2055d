import type { Snapshot } from '../view/snapshot';

/** The views follow this often, or less if drawing them up would take over half of the time. */
const PUBLISH_MS = 120;

export type Viewer = (snapshot: Snapshot) => void;

/** Hands snapshots to viewers, at a rate that leaves time for telemetry. */
export class Publisher {
  private readonly viewers = new Set<Viewer>();
  private timer: NodeJS.Timeout | undefined;
  private lastCost = 0;

  constructor(private readonly snapshot: () => Snapshot) {}

  add(viewer: Viewer): () => void {
    this.viewers.add(viewer);
    viewer(this.snapshot());
    return () => {
      this.viewers.delete(viewer);
    };
  }

  changed(): void {
    if (this.timer || this.viewers.size === 0) return;
    this.timer = setTimeout(() => this.publish(), Math.max(PUBLISH_MS, this.lastCost)).unref();
  }

  private publish(): void {
    const started = performance.now();
    const snapshot = this.snapshot();
    for (const viewer of this.viewers) viewer(snapshot);
    this.lastCost = performance.now() - started;
    this.timer = undefined;
  }
}
