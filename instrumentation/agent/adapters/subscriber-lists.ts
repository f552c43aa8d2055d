// Watches subscriber lists that nobody has described. The program's objects are only read.
import { EventEmitter } from 'node:events';
import { HIDDEN_LISTS, SUBSCRIBER_LISTS, SUBSCRIBING } from '../../catalogue/subscriber-lists';
import type { ApiDescription } from '../../catalogue/entries';
import type { Budget } from '../../protocol/budget';
import type { Lifetime } from '../probe/lifetimes';
import type { Probe } from '../probe/probe';
import { typeNameOf } from '../probe/reflection';
import type { Site } from '../probe/sites';
import type { Origin, StreamReader } from '../probe/streams';
import type { SubscriptionReader, Tracked } from '../probe/tracked';
import { afterThisTask, weakRef } from '../probe/weak';
import { searchFunctions, type Search } from './handler-search';
import { TEARDOWN_MS } from '../../protocol/constants';

/** A value costs about 0.1 µs to look at, so this allows about 1% of the time. */
const VALUES = { capacity: 400_000, refill: 8000 };
const COST_OF_A_STACK = 250;
/** A callback of a method with no subscribing name may be a last answer, unless it comes again. */
const LATE_CALLS_OF_A_CALLBACK = 2;

/** As in `onClose`. */
const EVENT_IN_NAME = /^on(?:Did)?([A-Z]\w*)$/;

/** One function that was handed to a list. */
class Entry {
  tracked!: Tracked;
  lifetimes: readonly Lifetime[] = [];
  /** Set once it has been found in the list. */
  handler: WeakRef<object> | undefined;
  /** Its calls since its owner's end. */
  events: number | undefined;
  isFollowed = false;
  list: WeakRef<object>;

  constructor(
    list: object,
    readonly method: string,
    readonly topic: string | undefined,
    readonly feeds: Origin | undefined,
  ) {
    this.list = weakRef(list);
  }
}

/** The entries of one list that share a handler. */
interface Sharers {
  entries: Entry[];
  /** How often the list held the handler before the first, and how often it holds it for each. */
  readonly base: number;
  readonly weight: number;
}

/** A call that has been marked, and may not have returned yet. */
interface Pending {
  readonly id: number;
  readonly entry: Entry;
  readonly list: object;
  readonly before: Search;
}

/** What a mark says of a call that hands a function over. */
export interface Handing {
  readonly id: number;
  readonly list: object;
  readonly method: string;
  readonly topic: string | undefined;
  site(): Site;
}

function lateCallsNeeded({ handler, method }: Entry): number {
  // One that is in sight ends with its entry, if this call was its last.
  if (handler) return 1;
  return SUBSCRIBING.test(method) && !EVENT_IN_NAME.test(method) ? 1 : LATE_CALLS_OF_A_CALLBACK;
}

function isCalledFrom(inner: Site, outer: Site): boolean {
  const [file, line] = outer.record?.frames[0] ?? [];
  return inner.record?.frames.some((frame) => frame[0] === file && frame[1] === line) ?? false;
}

export class SubscriberLists {
  /** The marks whose calls an adapter sees. */
  private readonly adapted = new Set<number>();
  private readonly byList = new WeakMap<object, WeakMap<object, Sharers>>();
  private readonly byOwner = new WeakMap<object, Map<number, Entry>>();
  private readonly owners = new WeakSet<object>();
  private searches = new WeakMap<object, Search>();
  private searchedAtFlush = -1;
  private pending: Pending | undefined;
  private readonly values: Budget;
  private readonly listReader = this.readerOf(SUBSCRIBER_LISTS);
  private readonly hiddenReader = this.readerOf(HIDDEN_LISTS);

  constructor(private readonly probe: Probe) {
    this.values = probe.sampler.budget(VALUES);
    probe.onListen = (site): void => this.listenedAt(site);
  }

  get hasBudget(): boolean {
    return this.values.left > 0;
  }

  isAdapted(id: number): boolean {
    return this.adapted.has(id);
  }

  /** The list's own code says which collection takes the function. That replaces the search of its caller's receiver. */
  kept(handing: Handing): void {
    this.values.spend(COST_OF_A_STACK);
    const outer = this.pending;
    const isWithinOuter =
      outer !== undefined && isCalledFrom(handing.site(), outer.entry.tracked.site);
    if (!isWithinOuter) return this.handed(handing);
    const { list } = handing;
    outer.entry.list = weakRef(list);
    this.pending = { ...outer, list, before: this.search(list) };
  }

  handed(handing: Handing): void {
    const { id, list, method } = handing;
    this.settle();
    if (list instanceof EventEmitter || list instanceof EventTarget) {
      if (SUBSCRIBING.test(method)) this.adapted.add(id);
      return;
    }
    const site = handing.site();
    if (!site.frame) return;
    if (!this.hasBudget) return this.noteSkipped(site);

    const entry = this.prepare(handing, site);
    this.pending = { id, entry, list, before: this.search(list) };
    afterThisTask(this.settleLater);
  }

  /** Looks for what the last marked call has added. It must run before anything can take that away. */
  settle(): void {
    const { pending } = this;
    if (!pending) return;
    this.pending = undefined;
    const { entry, list, before } = pending;
    const after = this.search(list);
    if (!after.isComplete) return;
    for (const [handler, count] of after.counts) {
      const base = before.counts.get(handler) ?? 0;
      if (count > base)
        return this.found(entry, list, handler as object, {
          entries: [],
          base,
          weight: count - base,
        });
    }
  }

  heard(id: number, owner: object, isFromList: () => boolean): void {
    const entry = this.adapted.has(id) ? undefined : this.byOwner.get(owner)?.get(id);
    const disposal = entry?.lifetimes[0]?.record.disposal;
    if (!entry || !disposal || entry.tracked.isEnded || !isFromList()) return;
    const isLate = this.probe.host.now() - disposal.time > TEARDOWN_MS;
    if (!entry.isFollowed && !isLate) return;
    entry.events = (entry.events ?? 0) + 1;
    if (entry.isFollowed) return entry.tracked.touch();
    if (entry.events < lateCallsNeeded(entry)) return;
    const { site, madeAt } = entry.tracked;
    entry.tracked = this.probe.subscriptions.prepare(
      entry,
      this.hiddenReader,
      entry.method,
      site,
      madeAt,
    );
    this.follow(entry);
  }

  /** An adapter has seen a subscription. If the marked call led to it, the list is only a wrapper. */
  private listenedAt(site: Site): void {
    const { pending } = this;
    if (!pending || !isCalledFrom(site, pending.entry.tracked.site)) return;
    this.adapted.add(pending.id);
    this.pending = undefined;
  }

  private prepare({ id, list, method, topic }: Handing, site: Site): Entry {
    const { probe } = this;
    const { mark } = probe.caller;
    const owner = mark?.isAt(site) ? mark.owner : undefined;
    if (owner) this.owners.add(owner);
    const entry = new Entry(
      list,
      method,
      topic ?? EVENT_IN_NAME.exec(method)?.[1]?.toLowerCase(),
      probe.caller.serving?.(),
    );
    entry.tracked = probe.subscriptions.prepare(
      entry,
      this.listReader,
      method,
      site,
      probe.host.now(),
    );
    entry.lifetimes = probe.lifetimes.around(entry.tracked, owner ? mark : undefined);
    if (owner)
      this.byOwner.set(owner, (this.byOwner.get(owner) ?? new Map<number, Entry>()).set(id, entry));
    return entry;
  }

  private readonly settleLater = (): void => this.probe.guard(() => this.settle());

  private found(entry: Entry, list: object, handler: object, fresh: Sharers): void {
    const byHandler = this.byList.get(list) ?? new WeakMap<object, Sharers>();
    const known = byHandler.get(handler);
    const sharers = known?.entries.some(({ tracked }) => !tracked.isEnded) ? known : fresh;
    this.byList.set(list, byHandler.set(handler, sharers));
    entry.handler = weakRef(handler);
    sharers.entries.push(entry);
    this.searches.delete(list);
    // Any other method may be a queue of jobs, so its function counts only once it has been heard late.
    if (SUBSCRIBING.test(entry.method)) this.follow(entry);
  }

  private follow(entry: Entry): void {
    entry.isFollowed = true;
    this.probe.follow(entry.tracked);
    for (const lifetime of entry.lifetimes) this.probe.lifetimes.hold(lifetime, entry.tracked);
  }

  private search(list: object): Search {
    const search = searchFunctions(list, this.owners);
    this.values.spend(search.values);
    return search;
  }

  /** One search serves all entries of a list until the next flush. */
  private recentSearch(list: object): Search {
    const { flushes } = this.probe.sampler;
    if (flushes !== this.searchedAtFlush) this.searches = new WeakMap();
    this.searchedAtFlush = flushes;
    const search = this.searches.get(list) ?? this.search(list);
    this.searches.set(list, search);
    return search;
  }

  private isListed(entry: Entry): boolean {
    const list = entry.list.deref();
    const handler = entry.handler?.deref();
    const sharers = list && handler && this.byList.get(list)?.get(handler);
    if (!sharers) return false;
    const { counts, isComplete } = this.recentSearch(list);
    if (!isComplete && !counts.has(handler)) return false;
    const listed = Math.ceil(((counts.get(handler) ?? 0) - sharers.base) / sharers.weight);
    if (listed < sharers.entries.length) {
      // Nothing shows which of them has gone, so those whose owners have ended are taken first.
      const hasEnded = ({ tracked }: Entry): number =>
        Number(tracked.owner?.record.disposal !== undefined);
      sharers.entries = sharers.entries
        .sort((a, b) => hasEnded(a) - hasEnded(b))
        .slice(0, Math.max(0, listed));
    }
    return sharers.entries.includes(entry);
  }

  private noteSkipped(site: Site): void {
    this.probe.gaps.note(
      'subscriber-lists',
      'Calls such as this one hand functions to a list that Streamscope does not know, faster than the list can be searched, so only some were followed. Describe its API in streamscope.config.json.',
      site,
    );
  }

  private readerOf(api: ApiDescription): SubscriptionReader<Entry> {
    const listReader: StreamReader<object> = {
      api,
      read: (list) => ({ type: typeNameOf(list), multicast: true }),
    };
    return {
      api,
      // The handler holds the entry, and the list the handler.
      endingIfCollected: 'cancelled',
      endingOf: (entry) => (!entry.handler || this.isListed(entry) ? undefined : 'cancelled'),
      orphaned: () => 0,
      sourceOf: ({ list }) => list.deref(),
      read: ({ list, topic, events, feeds }) => {
        const source = list.deref();
        return {
          state: 'active',
          topic,
          events,
          inputs: source
            ? [{ stream: this.probe.streams.touch(source, listReader), stages: [] }]
            : [],
          feeds: this.probe.streams.idOf(feeds),
        };
      },
    };
  }
}
