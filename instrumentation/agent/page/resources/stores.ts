// Follows the handlers that the user's code gives to a store or an emitter of any make. Each is
// held weakly, so one that the store has dropped in a way that is not seen ends as garbage.
import { STORES } from '../../../catalogue/page';
import type { Release } from '../../../catalogue/entries';
import { clipName } from '../../../protocol/clip';
import type { Method } from '../../adapters/patch';
import type { Probe } from '../../probe/probe';
import { holderOf, isObject, typeNameOf } from '../../probe/reflection';
import { NO_SITE } from '../../probe/sites';
import type { Origin, StreamReader } from '../../probe/streams';
import type { SubscriptionReader, Tracked } from '../../probe/tracked';
import { afterThisTask } from '../../probe/weak';
import { afterCall, watchMethod, type Call } from '../natives';

interface Entry {
  readonly store: WeakRef<object>;
  readonly handler: WeakRef<object>;
  readonly topic: string | undefined;
  readonly feeds: Origin | undefined;
  tracked: Tracked;
}

function releasesBy(way: Release['by']): string[] {
  return STORES.release.flatMap((each) => (each.by === way && 'call' in each ? each.call : []));
}

const ON_STORE = [...releasesBy('same-handler'), ...releasesBy('source-method')];
const ON_HANDLE = releasesBy('handle-method');

/** RxJS and the browser's own objects have adapters. */
function hasAdapter(receiver: object): boolean {
  return receiver instanceof EventTarget || holderOf(receiver, 'lift') !== undefined;
}

export class Stores {
  /** A handler holds its entries. */
  private readonly byHandler = new WeakMap<object, Set<Entry>>();
  /** Both a store and a handle can end subscriptions. */
  private readonly byReleaser = new WeakMap<object, Map<Tracked, string | undefined>>();
  private readonly watched = new WeakMap<object, Set<string>>();
  private readonly reader: SubscriptionReader<Entry>;
  private subscriptionsSeen = 0;

  /** `onOrphan` hears of each that has outlived its owner, and may only be uncollected garbage. */
  constructor(
    private readonly probe: Probe,
    onOrphan: (tracked: Tracked) => void,
  ) {
    const storeReader: StreamReader<object> = {
      api: STORES,
      read: (store) => ({ type: nameOf(store), multicast: true }),
    };
    this.reader = {
      api: STORES,
      orphaned({ tracked }): number {
        onOrphan(tracked);
        return 0;
      },
      endingOf: ({ store }) => (store.deref() ? undefined : 'collected'),
      sourceOf: ({ store }) => store.deref(),
      // A store's list is often a variable of its closure, so it has no holder that could be searched.
      parts: (entry) => ({ held: [entry.handler.deref()], notes: [entry] }),
      read: ({ store, topic, feeds }) => ({
        state: 'active',
        topic: topic && clipName(topic),
        inputs: [{ stream: probe.streams.touch(store.deref() ?? {}, storeReader), stages: [] }],
        feeds: probe.streams.idOf(feeds),
      }),
    };
    probe.lifetimes.providers.push(() => {
      this.subscriptionsSeen++;
      return undefined;
    });
  }

  /**
   * The user's code is about to look this method up. Only that look-up gets a stand-in, because
   * React and others compare a store's `subscribe` with the one that they had before.
   */
  expect(receiver: unknown, name: string): void {
    if (!isObject(receiver) || hasAdapter(receiver)) return;
    const holder = holderOf(receiver, name);
    const property = holder && Object.getOwnPropertyDescriptor(holder, name);
    if (!holder || typeof property?.value !== 'function') return;
    const restore = (): void => {
      if (Object.getOwnPropertyDescriptor(holder, name)?.get === get)
        Reflect.defineProperty(holder, name, property);
    };
    const get = (): Method => {
      restore();
      return this.standInFor(property.value as Method, name);
    };
    if (Reflect.defineProperty(holder, name, { get })) afterThisTask(restore);
  }

  private standInFor(method: Method, name: string): Method {
    const { probe } = this;
    const apply = (original: Method, self: unknown, args: unknown[]): unknown => {
      const { mark } = probe.caller;
      const seenBefore = this.subscriptionsSeen;
      const handle: unknown = Reflect.apply(original, self, args);
      // A method that only passes the handler on has made the subscription that counts.
      if (this.subscriptionsSeen !== seenBefore || !isObject(self)) return handle;
      if (mark) probe.caller.announce(mark);
      const tracked = probe.guard(() => this.subscribed(name, { self, args, entry: apply }));
      if (!tracked || !isObject(handle) || handle === self) return handle;
      return probe.guard(() => this.watchHandle(handle, tracked)) ?? handle;
    };
    return new Proxy(method, { apply });
  }

  private subscribed(name: string, { self, args, entry: below }: Call): Tracked | undefined {
    const { probe } = this;
    const store = self as object;
    // A selector comes before its listener.
    const handler = args.findLast((each) => typeof each === 'function') as object | undefined;
    if (!handler) return undefined;
    const topic = typeof args[0] === 'string' ? args[0] : undefined;
    const entries = this.byHandler.get(handler) ?? new Set();
    for (const each of entries) {
      if (each.tracked.isEnded) entries.delete(each);
      // Many stores keep one copy of a handler, however often they are given it.
      else if (each.store.deref() === store && each.topic === topic) return each.tracked;
    }
    const site = probe.sampler.siteOf(below, name, handler);
    if (site === NO_SITE) return undefined;

    const entry = {
      store: new WeakRef(store),
      handler: new WeakRef(handler),
      topic,
      feeds: probe.caller.serving?.(),
    } as Entry;
    entry.tracked = probe.listen(entry, this.reader, name, site);
    this.byHandler.set(handler, entries.add(entry));
    this.watchReleases(store, ON_STORE, entry.tracked, topic);
    return entry.tracked;
  }

  /** Returns what the caller gets as its handle. */
  private watchHandle(handle: object, tracked: Tracked): object {
    this.watchReleases(handle, ON_HANDLE, tracked, undefined);
    if (typeof handle !== 'function') return handle;
    return new Proxy(handle as Method, {
      apply(release, self, args): unknown {
        tracked.end('cancelled');
        return Reflect.apply(release, self, args);
      },
    });
  }

  private watchReleases(releaser: object, names: string[], tracked: Tracked, topic?: string): void {
    const held = this.byReleaser.get(releaser) ?? new Map<Tracked, string | undefined>();
    // Pruning when the size is a power of two keeps the cost for each entry constant.
    if ((held.size & (held.size - 1)) === 0)
      for (const each of held.keys()) if (each.isEnded) held.delete(each);
    this.byReleaser.set(releaser, held.set(tracked, topic));
    for (const name of names) {
      const holder = holderOf(releaser, name);
      const watched = holder && (this.watched.get(holder) ?? new Set());
      if (!watched || watched.has(name)) continue;
      this.watched.set(holder, watched.add(name));
      watchMethod(this.probe, holder, name, this.onRelease);
    }
  }

  /** Where a call is unclear it ends too many, because a false alarm costs more than a miss. */
  private readonly onRelease = afterCall(({ self, args }) => {
    const held = isObject(self) ? this.byReleaser.get(self) : undefined;
    if (!held) return;
    const handler = args.findLast((each) => typeof each === 'function') as object | undefined;
    const candidates = handler
      ? [...(this.byHandler.get(handler) ?? [])].map(({ tracked }) => tracked)
      : [...held.keys()];
    const ofTopic = candidates.filter((each) => held.has(each) && held.get(each) === args[0]);
    for (const tracked of ofTopic.length > 0 ? ofTopic : candidates)
      if (held.delete(tracked)) tracked.end('cancelled');
  });
}

function nameOf(store: object): string {
  const name = typeNameOf(store);
  return name === 'Object' || name === 'Function' ? 'store' : name;
}
