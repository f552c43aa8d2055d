import type { Tracked } from './tracked';
import { afterThisTask } from './weak';

/** A loop that never yields must not grow the list without bound. */
const COMPACT_EVERY = 512;

/** Some end unannounced, as a finished stream's listeners do. Noticing that early lets V8 free their sources while that is cheap. */
const RECHECK_EVERY = 16;

/** The subscriptions that were made since the last flush. Most of them end before the next. */
export class Newcomers {
  private items: Tracked[] = [];
  /** Those before this index have outlived the task that made them. */
  private settled = 0;
  private isSettleDue = false;
  private compactAt = COMPACT_EVERY;
  private recheckAt = RECHECK_EVERY;

  get all(): readonly Tracked[] {
    return this.items;
  }

  add(tracked: Tracked): void {
    if (this.items.length >= this.compactAt) this.dropEnded(this.settled);
    this.items.push(tracked);
    if (!this.isSettleDue) afterThisTask(this.settle);
    this.isSettleDue = true;
  }

  take(): Tracked[] {
    const { items } = this;
    this.items = [];
    this.settled = 0;
    this.compactAt = COMPACT_EVERY;
    this.recheckAt = RECHECK_EVERY;
    return items;
  }

  /** Bounds the list while no flush takes it. */
  forgetEnded(): void {
    this.settled = 0;
    this.dropEnded(0);
  }

  private dropEnded(from: number): void {
    const { items } = this;
    let kept = from;
    for (let at = from; at < items.length; at++) {
      const tracked = items[at] as Tracked;
      if (tracked.liveTarget()) items[kept++] = tracked;
    }
    items.length = kept;
    this.compactAt = kept * 2 + COMPACT_EVERY;
  }

  private readonly settle = (): void => {
    this.isSettleDue = false;
    const isRecheckDue = this.settled >= this.recheckAt;
    if (isRecheckDue) this.settled = 0;
    this.dropEnded(this.settled);
    if (isRecheckDue) this.recheckAt = this.items.length * 2 + RECHECK_EVERY;
    for (; this.settled < this.items.length; this.settled++) {
      const tracked = this.items[this.settled] as Tracked;
      // A stalled wait is garbage, so it is held until it has been reported once.
      if (!tracked.extra?.waits) tracked.weaken();
    }
  };
}
