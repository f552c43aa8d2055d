import { Rounds } from './rounds';
import type { Group, Tallies } from './tallies';
import type { Tracked } from './tracked';

/** Each flush looks for the end of this many, and of two more for each new one. */
const CHECKS_PER_FLUSH = 1000;

/** Live subscriptions that have no record yet, because too many are being made. Their tallies count them. */
export class ListingQueue {
  private readonly queued = new Rounds<Tracked>();
  private added = 0;

  constructor(private readonly tallies: Tallies) {}

  /** Oldest first. */
  get items(): ReadonlySet<Tracked> {
    return this.queued.items;
  }

  add(tracked: Tracked): void {
    tracked.isQueued = true;
    this.queued.items.add(tracked);
    this.count(tracked.group, 1);
    this.added++;
  }

  remove(tracked: Tracked): void {
    tracked.isQueued = false;
    this.queued.items.delete(tracked);
    this.count(tracked.group, -1);
  }

  /** Keeps those that were garbage-collected from piling up. */
  dropEnded(): void {
    const checks = CHECKS_PER_FLUSH + this.added * 2;
    this.added = 0;
    this.queued.visit((tracked, visited) => {
      tracked.liveTarget();
      return visited < checks;
    });
  }

  private count(group: Group, change: number): void {
    const tally = this.tallies.edit(group);
    tally.unlisted = (tally.unlisted ?? 0) + change || undefined;
  }
}
