import { OUR_STREAMS } from '../../catalogue/dart-async';
import type {
  Entry,
  Hook,
  OriginView,
  RuntimeObserver,
  StreamView,
  SubscriptionView,
} from '../../library/hook';
import type { Origin, Probe } from '../probe/probe';
import { NO_SITE, type Site } from '../probe/sites';
import type { StreamReader } from '../probe/streams';
import type { Reading, SubscriptionReader, Tracked } from '../probe/subscriptions';
import { weakRef } from '../probe/weak';
import { clipName } from '../../protocol/clip';
import type { BreakEvent } from '../../protocol/commands';
import { LIMITS } from '../../protocol/constants';
import type { BufferReading, Input, Stage } from '../../protocol/telemetry';
import { tap } from './patch';

/** What the probe has learnt of an origin. */
interface OriginNotes {
  label?: string | undefined;
  wasteSite?: Site;
  closeSite?: Site;
  feeders?: Set<Tracked>;
  /** Set when the owner that opened it has been disposed. */
  leftBy?: string;
}

interface Watch {
  readonly tracked: Tracked;
  readonly feeds: Origin | undefined;
  isCancelling?: boolean;
}

/** A subscription and all of its inputs, each with its distance from the listener. */
function linksOf(link: SubscriptionView, distance = 0): [SubscriptionView, number][] {
  return [
    [link, distance],
    ...[...link.inputs()].slice(0, LIMITS.inputs).flatMap((input) => linksOf(input, distance + 1)),
  ];
}

/** Our own stream library. It reports its changes, so nothing is patched. */
export function observeRuntime(probe: Probe): (hook: Hook) => void {
  const watches = new WeakMap<SubscriptionView, Watch>();
  const notes = new WeakMap<OriginView, OriginNotes>();
  const fillSites = new WeakMap<object, number>();
  const errorTrails = new WeakMap<SubscriptionView, { error: unknown; stages: Stage[] }>();
  const openedBy = new WeakMap<object, [WeakRef<OriginView>, owner: string][]>();
  const outerServing: Probe['serving'][] = [];

  function notesOf(origin: OriginView): OriginNotes {
    let found = notes.get(origin);
    if (!found) notes.set(origin, (found = {}));
    return found;
  }

  const stageOf = (stream: StreamView): Stage => ({
    name: stream.recipe.name,
    site: probe.streams.siteOf(stream),
  });

  const originReader: StreamReader<OriginView> = {
    api: OUR_STREAMS,
    contents: ({ contents }) => (contents ? [contents] : []),
    read(origin) {
      const { label, wasteSite, closeSite, feeders, leftBy } = notes.get(origin) ?? {};
      const site = probe.streams.siteOf(origin);
      for (const feeder of feeders ?? []) if (feeder.isEnded) feeders?.delete(feeder);
      const isUnheard = origin.wasListened && !origin.hasListener && !origin.isClosed;
      const abandoned = feeders?.size
        ? { how: 'kept' as const, site }
        : wasteSite && { how: 'still-added' as const, site: wasteSite.id };
      const left =
        leftBy !== undefined && !origin.isClosed
          ? { how: 'left-open' as const, site, by: clipName(leftBy) }
          : undefined;
      const reason = origin.isBroadcast ? 'replay' : 'no-listener';
      return {
        type: origin.name,
        label: origin.label ?? label,
        detail: origin.detail,
        multicast: origin.isBroadcast || undefined,
        closed: origin.isClosed || undefined,
        events: origin.events,
        resource: origin.hasCleanup || undefined,
        abandoned: left ?? (isUnheard ? abandoned : undefined),
        closeSite: origin.isComplete ? undefined : closeSite?.id,
        buffer:
          origin.held > 0
            ? {
                name: origin.name,
                site,
                depth: origin.held,
                limit: origin.limit,
                fillSite: fillSites.get(origin),
                reason,
              }
            : undefined,
      };
    },
  };

  /** A source with no controller, such as `periodic`. */
  const sourceReader: StreamReader<StreamView> = {
    api: OUR_STREAMS,
    read: ({ recipe, label }) => ({
      type: recipe.name,
      label,
      timer: recipe.isTimer,
      resource: recipe.name === 'generate' || undefined,
    }),
  };

  function sourceId({ stream, origin = stream.recipe.origin }: SubscriptionView): number {
    if (!origin) return probe.streams.touch(stream, sourceReader);
    if (stream.label !== undefined) notesOf(origin).label = stream.label;
    // The controller in `Stream.multi` is made at each listen, but belongs to the line that made the stream.
    if (origin !== stream.recipe.origin)
      probe.streams.born(origin, probe.streams.birthOf(stream)?.site ?? NO_SITE);
    return probe.streams.touch(origin, originReader);
  }

  const reader: SubscriptionReader<SubscriptionView> = {
    api: OUR_STREAMS,
    connectsLater: true,
    orphaned: (subscription) => subscription.events,
    contents: (subscription) =>
      linksOf(subscription)
        .flatMap(([link]) => link.contents())
        .filter((values) => values !== undefined),
    trace(subscription, onValue) {
      const stops = linksOf(subscription).map(([link, distance]) =>
        tap(link, 'handleData', (value) =>
          onValue(distance, link.stream.label ?? link.stream.recipe.name, value),
        ),
      );
      return () => stops.forEach((stop) => stop());
    },
    read(subscription): Reading {
      const watch = watches.get(subscription);
      const inputs: Input[] = [];
      const buffers: BufferReading[] = [];
      const walk = (link: SubscriptionView, stages: Stage[]): void => {
        const upstream = [...link.inputs()];
        const stage = stageOf(link.stream);
        if (link.pendingCount > 0) {
          const reason = subscription.isPaused
            ? 'paused'
            : link.isPaused || upstream.length === 0
              ? 'slow-consumer'
              : 'operator';
          buffers.push({
            ...stage,
            depth: link.pendingCount,
            limit: link.limit,
            fillSite: fillSites.get(link),
            reason,
          });
        }
        if (upstream.length === 0) inputs.push({ stream: sourceId(link), stages });
        for (const input of upstream)
          if (inputs.length < LIMITS.inputs)
            walk(input, [stage, ...stages].slice(0, LIMITS.stages));
      };
      walk(subscription, []);
      return {
        state: watch?.isCancelling ? 'cancelling' : subscription.isPaused ? 'paused' : 'active',
        events: subscription.events,
        inputs,
        buffers: buffers.length > 0 ? buffers.slice(0, LIMITS.inputs) : undefined,
        feeds: watch?.feeds && probe.streams.touch(watch.feeds.target as never, watch.feeds.reader),
      };
    },
  };

  function rootOf(link: SubscriptionView): Tracked | undefined {
    return link.downstream ? rootOf(link.downstream) : watches.get(link)?.tracked;
  }

  function trailOf(link: SubscriptionView, error: unknown): Stage[] {
    const trail = errorTrails.get(link);
    return [...(trail && Object.is(trail.error, error) ? trail.stages : []), stageOf(link.stream)];
  }

  function notice(event: BreakEvent, link: SubscriptionView): void {
    const tracked = probe.inspection.armed && rootOf(link);
    if (tracked) probe.inspection.notice(event, tracked);
  }

  const observer: RuntimeObserver = {
    created(subject, name) {
      probe.streams.born(subject, probe.sampler.sample(observer.created, name));
    },
    listened(subscription, { entry, method, handler, label, waits, feeds }) {
      const { stream } = subscription;
      // An operator's own subscription belongs to the line that applied the operator.
      const isOperator = feeds !== undefined && method === feeds.name;
      const site = isOperator
        ? (probe.streams.birthOf(feeds)?.site ?? NO_SITE)
        : probe.sampler.siteOf(
            entry,
            handler ? method : `${method} ${stream.recipe.name}`,
            handler,
          );
      if (isOperator) probe.sampler.wasGuess = false;
      const tracked = probe.listen(subscription, reader, method, site, !isOperator);
      if (label !== undefined || waits) Object.assign(tracked.details, { label, waits });
      const served = feeds ? { target: feeds, reader: originReader } : probe.serving?.();
      watches.set(subscription, { tracked, feeds: served });
      if (served?.reader === originReader && method !== 'addStream')
        (notesOf(served.target as OriginView).feeders ??= new Set()).add(tracked);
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
      const site = probe.sampler.sample(observer.filled, 'fill');
      if (site !== NO_SITE) fillSites.set(holder, site.id);
      const filled =
        'stream' in holder ? rootOf(holder) : probe.streams.touch(holder, originReader);
      if (typeof filled === 'object') filled.touch();
      if (filled) probe.inspection.noticeDepth(filled);
      probe.pulse();
    },
    wasted(origin) {
      const known = notesOf(origin);
      if (known.wasteSite) return;
      const site = probe.sampler.sample(observer.wasted, 'waste');
      // Adding to a broadcast that nobody hears is usual, unless it is a timer that nothing would ever stop.
      if (origin.isBroadcast && (!site.isFromTimer || origin.hasCleanup)) return;
      known.wasteSite = site;
      probe.streams.touch(origin, originReader);
    },
    opened(origin) {
      const [owner, name] = probe.owners.current ?? [];
      if (owner)
        (openedBy.get(owner) ?? openedBy.set(owner, []).get(owner))?.push([
          weakRef(origin),
          name as string,
        ]);
    },
    closing(origin) {
      if (origin.wasListened && !origin.isPaused) return;
      notesOf(origin).closeSite = probe.sampler.sample(observer.closing, 'close');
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
      outerServing.push(probe.serving);
      probe.serving = (): Origin => ({ target: origin, reader: originReader });
    },
    leaveOrigin: () => void (probe.serving = outerServing.pop()),
    enterOwner: (owner, name) => probe.owners.enter(owner, String(name)),
    leaveOwner: () => probe.owners.leave(),
    disposed(owner, method) {
      probe.owners.disposed(owner, method, () =>
        probe.sampler.sample(observer.disposed, 'dispose'),
      );
      for (const [weak, name] of openedBy.get(owner) ?? []) {
        const origin = weak.deref();
        if (!origin) continue;
        notesOf(origin).leftBy = name;
        probe.streams.touch(origin, originReader);
      }
    },
  };

  return (hook) => {
    probe.inspection.onDepthWanted = (depth): void => void (hook.depthWanted = depth);
    const shield =
      (call: Entry) =>
      (a: never, b: never, c: never): void => {
        if (!probe.isOn) return void (hook.observer = undefined);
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
