// Reads the subscriptions and sources of our own stream library.
import { OUR_STREAMS } from '../../catalogue/dart-async';
import type { OriginView, StreamView, SubscriptionView } from '../../library/hook';
import { clipName } from '../../protocol/clip';
import { LIMITS } from '../../protocol/constants';
import type { BufferReading, Input, Stage, StreamRecord } from '../../protocol/telemetry';
import type { Probe } from '../probe/probe';
import { NO_SITE, type Site } from '../probe/sites';
import type { Origin, StreamReader, StreamReading } from '../probe/streams';
import type { Reading, SubscriptionReader, Tracked } from '../probe/tracked';
import { branchesOfInput, rowName, type Branches } from './marble-rows';
import { tap } from './patch';

/** What the library has reported of an origin. */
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

/** A link of a subscription, and the way to it from the listener. */
type Reached = [link: SubscriptionView, distance: number, branches: Branches];

/** The main input comes first. */
function inputsOf(link: SubscriptionView): SubscriptionView[] {
  const inputs = [...link.inputs()];
  const main = inputs.find(({ stream }) => stream === link.stream.recipe.source);
  return main ? [main, ...inputs.filter((input) => input !== main)] : inputs;
}

function isNotifierOf({ stream: { recipe } }: SubscriptionView, input: SubscriptionView): boolean {
  return recipe.name === 'takeUntil' && input.stream !== recipe.source;
}

/** A subscription and all of its inputs. */
function linksOf(link: SubscriptionView, distance = 0, branches: Branches = []): Reached[] {
  const upstream = inputsOf(link)
    .slice(0, LIMITS.inputs)
    .flatMap((input, index) =>
      linksOf(input, distance + 1, branchesOfInput(branches, index, isNotifierOf(link, input))),
    );
  return [[link, distance, branches], ...upstream];
}

function abandonmentOf(
  origin: OriginView,
  notes: OriginNotes,
  site: number,
): StreamRecord['abandoned'] {
  const { wasteSite, feeders = new Set(), leftBy } = notes;
  for (const feeder of feeders) if (feeder.isEnded) feeders.delete(feeder);
  if (origin.isClosed) return undefined;
  if (leftBy !== undefined) return { how: 'left-open', site, by: clipName(leftBy) };
  if (!origin.wasListened || origin.hasListener) return undefined;
  if (feeders.size > 0) return { how: 'kept', site };
  return wasteSite && { how: 'still-added', site: wasteSite.id };
}

function reasonOfBuffer(
  root: SubscriptionView,
  link: SubscriptionView,
  isSource: boolean,
): BufferReading['reason'] {
  if (root.isPaused) return 'paused';
  return link.isPaused || isSource ? 'slow-consumer' : 'operator';
}

export class LibraryReaders {
  readonly watches = new WeakMap<SubscriptionView, Watch>();
  readonly fillSites = new WeakMap<object, number>();
  private readonly notes = new WeakMap<OriginView, OriginNotes>();

  constructor(private readonly probe: Probe) {}

  readonly origin: StreamReader<OriginView> = {
    api: OUR_STREAMS,
    contents: ({ contents }) => (contents ? [contents] : []),
    read: (origin) => this.readOrigin(origin),
  };

  /** A source with no controller, such as `periodic`. */
  private readonly source: StreamReader<StreamView> = {
    api: OUR_STREAMS,
    read: ({ recipe, label }) => ({
      type: recipe.name,
      label,
      timer: recipe.isTimer,
      resource: recipe.name === 'generate' || undefined,
    }),
  };

  readonly subscription: SubscriptionReader<SubscriptionView> = {
    api: OUR_STREAMS,
    connectsLater: true,
    sourceOf: ({ stream }) => stream.recipe.origin,
    orphaned: (subscription) => subscription.events,
    parts: (subscription) => ({
      held: linksOf(subscription).map(([link]) => link),
      notes: [this.watches.get(subscription)],
    }),
    contents: (subscription) =>
      linksOf(subscription)
        .flatMap(([link]) => link.contents())
        .filter((values) => values !== undefined),
    trace(subscription, onValue) {
      const stops = linksOf(subscription).map(([link, distance, branches]) => {
        const stage = rowName(link.stream.label ?? link.stream.recipe.name, branches);
        return tap(link, 'handleData', (value) => onValue(distance, stage, value));
      });
      return () => stops.forEach((stop) => stop());
    },
    read: (subscription) => this.readSubscription(subscription),
  };

  notesOf(origin: OriginView): OriginNotes {
    const notes = this.notes.get(origin) ?? {};
    this.notes.set(origin, notes);
    return notes;
  }

  stageOf(stream: StreamView): Stage {
    return { name: stream.recipe.name, site: this.probe.streams.siteOf(stream) };
  }

  private readOrigin(origin: OriginView): StreamReading {
    const notes = this.notes.get(origin) ?? {};
    const site = this.probe.streams.siteOf(origin);
    const buffer: BufferReading = {
      name: origin.name,
      site,
      depth: origin.held,
      peak: origin.peak,
      limit: origin.limit,
      fillSite: this.fillSites.get(origin),
      reason: origin.isBroadcast ? 'replay' : 'no-listener',
    };
    return {
      type: origin.name,
      label: origin.label ?? notes.label,
      detail: origin.detail,
      multicast: origin.isBroadcast || undefined,
      closed: origin.isClosed || undefined,
      events: origin.events,
      resource: origin.hasCleanup || undefined,
      abandoned: abandonmentOf(origin, notes, site),
      closeSite: origin.isComplete ? undefined : notes.closeSite?.id,
      buffer: buffer.depth > 0 ? buffer : undefined,
    };
  }

  private readSubscription(subscription: SubscriptionView): Reading {
    const inputs: Input[] = [];
    const buffers: BufferReading[] = [];
    const walk = (link: SubscriptionView, stages: Stage[], isNotifier?: true): void => {
      const upstream = inputsOf(link);
      const isSource = upstream.length === 0;
      const stage = this.stageOf(link.stream);
      if (link.pendingCount > 0) {
        buffers.push({
          ...stage,
          depth: link.pendingCount,
          peak: link.peak >= link.pendingCount ? link.peak : undefined,
          limit: link.limit,
          fillSite: this.fillSites.get(link),
          reason: reasonOfBuffer(subscription, link, isSource),
        });
      }
      if (isSource) inputs.push({ stream: this.sourceId(link), stages, isNotifier });
      const onward = [stage, ...stages].slice(0, LIMITS.stages);
      for (const input of upstream) {
        if (inputs.length >= LIMITS.inputs) break;
        walk(input, onward, isNotifierOf(link, input) || isNotifier);
      }
    };
    walk(subscription, []);

    const { isCancelling, feeds } = this.watches.get(subscription) ?? {};
    const flowState = subscription.isPaused ? 'paused' : 'active';
    return {
      state: isCancelling ? 'cancelling' : flowState,
      events: subscription.events,
      inputs,
      buffers: buffers.length > 0 ? buffers.slice(0, LIMITS.inputs) : undefined,
      feeds: this.probe.streams.idOf(feeds),
    };
  }

  private sourceId({ stream, origin = stream.recipe.origin }: SubscriptionView): number {
    const { streams } = this.probe;
    if (!origin) return streams.touch(stream, this.source);
    if (stream.label !== undefined) this.notesOf(origin).label = stream.label;
    // The controller in `Stream.multi` is made at each listen, but belongs to the line that made the stream.
    if (origin !== stream.recipe.origin)
      streams.born(origin, streams.birthOf(stream)?.site ?? NO_SITE);
    return streams.touch(origin, this.origin);
  }
}
