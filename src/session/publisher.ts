import type { Snapshot } from '../view/snapshot';

/** A change is published after this long, so that the messages of one report come together. */
const GATHER_MS = 10;
/** After a snapshot there is a rest of this long, or of the time that it took. */
const REST_MS = 80;

export type Viewer = (snapshot: Snapshot) => void;

/** Hands snapshots to viewers, at a rate that leaves time for telemetry. */
export class Publisher {
  private readonly viewers = new Set<Viewer>();
  private timer: NodeJS.Timeout | undefined;
  private restUntil = 0;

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
    const wait = Math.max(GATHER_MS, this.restUntil - performance.now());
    this.timer = setTimeout(() => this.publish(), wait).unref();
  }

  private publish(): void {
    const started = performance.now();
    const snapshot = this.snapshot();
    for (const viewer of this.viewers) viewer(snapshot);
    const ended = performance.now();
    this.restUntil = ended + Math.max(REST_MS, ended - started);
    this.timer = undefined;
  }
}
