import type { Budget } from '../../protocol/budget';
import type { Ending } from '../../protocol/telemetry';
import type { Gaps } from './gaps';
import type { Inspection } from './inspection';
import { ListingQueue } from './listing-queue';
import { Newcomers } from './newcomers';
import type { Outbox } from './outbox';
import { Rounds } from './rounds';
import type { Site } from './sites';
import type { Streams } from './streams';
import { Tallies, type Group } from './tallies';
import { Tracked, type ChangeListener, type SubscriptionReader } from './tracked';

/** A collector takes some tens of thousands of records a second. The others wait in the queue. */
export const LISTING = { capacity: 30_000, refill: 500 };
/** A source that is new needs a record too, and costs the collector more than a subscription does. */
const COST_OF_A_SOURCE = 3;
/** At the end, a group's queue is given up after this many new sources: no pile-up looks like that. */
const LAST_SOURCES_PER_GROUP = 2000;

export interface Parts {
  readonly outbox: Outbox;
  readonly streams: Streams;
  readonly gaps: Gaps;
  readonly inspection: Inspection;
  readonly listing: Budget;
  readonly now: () => number;
}

/** A wait, or an ended owner, can make a finding of one subscription. */
function cannotQueue(tracked: Tracked): boolean {
  return tracked.extra?.waits !== undefined || tracked.owner?.record.disposal !== undefined;
}

/** All live subscriptions, and which of them the collector hears of at each flush. */
export class Subscriptions implements ChangeListener {
  private readonly tallies: Tallies;
  private readonly newcomers = new Newcomers();
  private readonly queue: ListingQueue;
  private readonly listed = new Rounds<Tracked>();
  private readonly urgent = new Set<Tracked>();
  private lastId = 0;

  constructor(private readonly parts: Parts) {
    this.tallies = new Tallies(parts.outbox, this);
    this.queue = new ListingQueue(this.tallies);
  }

  get isEmpty(): boolean {
    return this.listed.items.size + this.queue.items.size + this.newcomers.all.length === 0;
  }

  /** Makes the note of a subscription. Nothing is counted or sent until it is given to `add`. */
  prepare<T extends object>(
    target: T,
    reader: SubscriptionReader<T>,
    method: string,
    site: Site,
    time: number,
  ): Tracked {
    return new Tracked(this.tallies.groupOf(site, reader, method), target, time, site.isGuessed);
  }

  add(tracked: Tracked): void {
    this.tallies.edit(tracked.group).listened++;
    this.newcomers.add(tracked);
  }

  groupOf(site: Site, reader: SubscriptionReader<never>, method: string): Group {
    return this.tallies.groupOf(site, reader, method);
  }

  liveAt(site: Site): number {
    return this.tallies.liveAt(site);
  }

  /** Its end will not be seen, so it is counted as garbage at once. */
  countUnfollowed(group: Group): void {
    const tally = this.tallies.edit(group);
    tally.listened++;
    tally.collected++;
  }

  changed(tracked: Tracked): void {
    if (tracked.id !== 0 || tracked.isQueued) this.urgent.add(tracked);
  }

  end(tracked: Tracked, how: Ending): void {
    const { inspection, outbox, now } = this.parts;
    if (inspection.armed && how === 'cancelled') inspection.notice('cancel', tracked);
    if (inspection.armed && how === 'errored') inspection.notice('error', tracked);
    tracked.isEnded = true;
    tracked.strong = undefined;
    tracked.weak = undefined;
    const tally = this.tallies.edit(tracked.group);
    tally[how]++;
    if (tracked.id === 0 && !tracked.isQueued) return;

    const time = now();
    const life = Math.round(time - tracked.madeAt);
    if (how !== 'collected') tally.longestLife = Math.max(tally.longestLife, life);
    this.urgent.delete(tracked);
    if (tracked.isQueued) return this.queue.remove(tracked);
    this.listed.items.delete(tracked);
    outbox.add('ended', [tracked.id, how, Math.round(time)]);
  }

  /** Bounds what is held while no flush can be sent. */
  forgetEnded(): void {
    this.newcomers.forgetEnded();
  }

  /** Those that are live, or whose end has not been noticed yet. */
  recent(): Tracked[] {
    const all = [...this.listed.items, ...this.queue.items, ...this.newcomers.all];
    return all.filter(({ isEnded }) => !isEnded);
  }

  live(): Tracked[] {
    return this.recent().filter((tracked) => tracked.liveTarget());
  }

  find(id: number): Tracked | undefined {
    return [...this.listed.items].find((tracked) => tracked.id === id && tracked.liveTarget());
  }

  /** Reports new and changed subscriptions, and then others in turn until `deadline`. */
  flush(deadline: number): void {
    const idBefore = this.lastId;
    const urgent = [...this.urgent];
    this.urgent.clear();
    for (const tracked of urgent) {
      if (!tracked.isQueued) this.report(tracked);
      else if (cannotQueue(tracked)) this.list(tracked);
    }
    this.listNewcomers();
    if (deadline === Infinity) this.emptyQueue();
    else this.advanceQueue();
    this.sweep(deadline, idBefore);
    this.tallies.flush();
  }

  /** Each group lists its newest one, whatever the budget, so that growth shows at once. */
  private listNewcomers(): void {
    const newcomers = this.newcomers.take().filter((tracked) => tracked.liveTarget());
    const newest = new Map(newcomers.map((tracked) => [tracked.group, tracked]));
    for (const tracked of newcomers) {
      tracked.weaken();
      const isNewest = newest.get(tracked.group) === tracked;
      if (isNewest || this.parts.listing.left > 0 || cannotQueue(tracked)) this.list(tracked);
      else this.queue.add(tracked);
    }
  }

  private advanceQueue(): void {
    for (const tracked of this.queue.items) {
      if (this.parts.listing.left <= 0) break;
      this.list(tracked);
    }
    this.queue.dropEnded();
    if (this.queue.items.size === 0) this.parts.gaps.close('unlisted');
  }

  private emptyQueue(): void {
    const newSources = new Map<Group, number>();
    for (const tracked of this.queue.items) {
      const sources = newSources.get(tracked.group) ?? 0;
      if (sources < LAST_SOURCES_PER_GROUP)
        newSources.set(tracked.group, sources + this.list(tracked));
    }
    const [left] = this.queue.items;
    if (!left) return this.parts.gaps.close('unlisted');
    this.parts.gaps.note(
      'unlisted',
      `${this.queue.items.size} subscriptions, such as those made here, were counted but not judged one by one, because they came faster than they could be listed. Let the program run longer, or give it less input.`,
      left.site,
    );
  }

  /** Gives a subscription its id and its first record. Returns how many sources were new. */
  private list(tracked: Tracked): number {
    if (!tracked.liveTarget()) return 0;
    if (tracked.isQueued) this.queue.remove(tracked);
    const { streams, listing } = this.parts;
    const sourcesBefore = streams.lastId;
    tracked.id = ++this.lastId;
    this.listed.items.add(tracked);
    this.report(tracked);
    const newSources = streams.lastId - sourcesBefore;
    listing.take(1 + newSources * COST_OF_A_SOURCE);
    return newSources;
  }

  /** Reads again those with an id up to `lastOld`. The others have just been read. */
  private sweep(deadline: number, lastOld: number): void {
    // Visiting more than were added keeps the garbage-collected ones from piling up.
    const atLeast = (this.lastId - lastOld) * 2;
    this.listed.visit((tracked, visited) => {
      const hasTime = this.parts.now() < deadline;
      if (hasTime && tracked.id <= lastOld) this.report(tracked);
      else tracked.liveTarget();
      return hasTime || visited < atLeast;
    });
  }

  private report(tracked: Tracked): void {
    const target = tracked.liveTarget();
    if (!target) return;
    const record = tracked.record(target);
    const isChanged = this.parts.outbox.addIfChanged('subscriptions', record, tracked);
    if (isChanged && (record.buffers || record.owner?.disposal)) tracked.touch();
  }
}
