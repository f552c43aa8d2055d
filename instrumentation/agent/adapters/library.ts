import { OUR_STREAMS } from '../../catalogue/dart-async';
import type {
  Entry,
  Hook,
  Listening,
  OriginView,
  RuntimeObserver,
  SubscriptionView,
} from '../../library/hook';
import type { BreakEvent } from '../../protocol/commands';
import type { Stage } from '../../protocol/telemetry';
import type { Caller } from '../probe/caller';
import type { Probe } from '../probe/probe';
import { NO_SITE } from '../probe/sites';
import type { Origin } from '../probe/streams';
import type { Tracked } from '../probe/tracked';
import { weakRef } from '../probe/weak';
import { LibraryReaders } from './library-readers';

/** Our own stream library. It reports its changes, so nothing is patched. */
export function observeLibrary(probe: Probe): (hook: Hook) => void {
  const { caller } = probe;
  const readers = new LibraryReaders(probe);
  const { watches, fillSites, origin: originReader } = readers;
  const errorTrails = new WeakMap<SubscriptionView, { error: unknown; stages: Stage[] }>();
  const openedBy = new WeakMap<object, [WeakRef<OriginView>, owner: string][]>();
  const outerServing: Caller['serving'][] = [];

  function follow(
    subscription: SubscriptionView,
    { entry, method, handler, feeds }: Listening,
  ): Tracked {
    // An operator's own subscription belongs to the line that applied the operator.
    if (feeds !== undefined && method === feeds.name) {
      const site = probe.streams.birthOf(feeds)?.site ?? NO_SITE;
      return probe.listenForLibrary(subscription, readers.subscription, method, site);
    }
    const kind = handler ? method : `${method} ${subscription.stream.recipe.name}`;
    const site = probe.sampler.siteOf(entry, kind, handler);
    return probe.listen(subscription, readers.subscription, method, site);
  }

  function rootOf(link: SubscriptionView): Tracked | undefined {
    return link.downstream ? rootOf(link.downstream) : watches.get(link)?.tracked;
  }

  function trailOf(link: SubscriptionView, error: unknown): Stage[] {
    const trail = errorTrails.get(link);
    return [
      ...(trail && Object.is(trail.error, error) ? trail.stages : []),
      readers.stageOf(link.stream),
    ];
  }

  function notice(event: BreakEvent, link: SubscriptionView): void {
    const tracked = probe.inspection.armed && rootOf(link);
    if (tracked) probe.inspection.notice(event, tracked);
  }

  const observer: RuntimeObserver = {
    created(subject, name) {
      probe.streams.born(subject, probe.sampler.sample(observer.created, name, 1, subject));
    },
    listened(subscription, listening) {
      const { method, label, waits, feeds } = listening;
      const tracked = follow(subscription, listening);
      if (label !== undefined || waits) Object.assign(tracked.details, { label, waits });
      const served = feeds ? { target: feeds, reader: originReader } : caller.serving?.();
      watches.set(subscription, { tracked, feeds: served });
      if (served?.reader !== originReader || method === 'addStream') return;
      const notes = readers.notesOf(served.target as OriginView);
      notes.feeders ??= new Set();
      notes.feeders.add(tracked);
    },
    connected: (subscription) => notice('listen', subscription),
    paused(subscription, entry) {
      const tracked = rootOf(subscription);
      notice('pause', subscription);
      if (!tracked || tracked.extra?.waits) return tracked?.touch();
      tracked.details.stateSite =
        probe.sampler.sample(entry, 'pause').id || tracked.details.stateSite;
      tracked.touch();
    },
    changed: (subscription) => rootOf(subscription)?.touch(),
    ended(subscription, how, isCleaningUp) {
      const watch = watches.get(subscription);
      if (!watch) return;
      if (!isCleaningUp || how !== 'cancelled') return watch.tracked.end(how);
      watch.isCancelling = true;
      notice('cancel', subscription);
      watch.tracked.details.stateSite = probe.sampler.sample(observer.ended, 'cancel').id;
      watch.tracked.touch();
    },
    released: (subscription) => watches.get(subscription)?.tracked.end('cancelled'),
    filled(holder) {
      if (!('stream' in holder) && !probe.mayHold(holder)) return;
      const site = probe.sampler.sample(observer.filled, 'fill');
      if (site !== NO_SITE) fillSites.set(holder, site.id);
      const filled =
        'stream' in holder ? rootOf(holder) : probe.streams.touch(holder, originReader);
      if (typeof filled === 'object') filled.touch();
      if (filled) probe.inspection.noticeDepth(filled);
      probe.pulse();
    },
    wasted(origin) {
      const known = readers.notesOf(origin);
      if (known.wasteSite) return;
      const site = probe.sampler.sample(observer.wasted, 'waste');
      // Adding to a broadcast that nobody hears is usual, unless it is a timer that nothing would ever stop.
      if (origin.isBroadcast && (!site.isFromTimer || origin.hasCleanup)) return;
      known.wasteSite = site;
      probe.streams.touch(origin, originReader);
    },
    opened(origin) {
      const { scope } = caller;
      if (!scope) return;
      const opened = openedBy.get(scope.owner) ?? [];
      opened.push([weakRef(origin), scope.name]);
      openedBy.set(scope.owner, opened);
    },
    closing(origin) {
      if (origin.wasListened && !origin.isPaused) return;
      readers.notesOf(origin).closeSite = probe.sampler.sample(observer.closing, 'close');
      probe.streams.touch(origin, originReader);
    },
    errorPassed(link, error) {
      notice('error', link);
      if (link.downstream)
        errorTrails.set(link.downstream, { error, stages: trailOf(link, error) });
    },
    uncaught(subscription, error, isFromHandler) {
      probe.uncaught(
        OUR_STREAMS,
        rootOf(subscription)?.certainSite ?? NO_SITE,
        error,
        isFromHandler ? [] : trailOf(subscription, error),
        isFromHandler,
      );
    },
    enterOrigin(origin) {
      outerServing.push(caller.serving);
      caller.serving = (): Origin => ({ target: origin, reader: originReader });
    },
    leaveOrigin() {
      caller.serving = outerServing.pop();
    },
    enterOwner: (owner, name) => caller.scopes.push({ owner, name: String(name) }),
    leaveOwner: () => caller.scopes.pop(),
    disposed(owner, method) {
      probe.owners.disposed(owner, method, () =>
        probe.sampler.sample(observer.disposed, 'dispose'),
      );
      for (const [weak, name] of openedBy.get(owner) ?? []) {
        const origin = weak.deref();
        if (!origin) continue;
        readers.notesOf(origin).leftBy = name;
        probe.streams.touch(origin, originReader);
      }
    },
  };

  return (hook) => {
    probe.inspection.onDepthWanted = (depth): void => {
      hook.depthWanted = depth;
    };
    // A fault of the probe's must never reach the library.
    const shield =
      (call: Entry) =>
      (a: never, b: never, c: never): void => {
        if (!probe.isOn) {
          hook.observer = undefined;
          return;
        }
        try {
          call(a, b, c);
        } catch (error) {
          probe.fail(error);
        }
      };
    hook.observer = Object.fromEntries(
      Object.entries(observer).map(([name, call]) => [name, shield(call as Entry)]),
    ) as unknown as RuntimeObserver;
  };
}
