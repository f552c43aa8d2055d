// What emitters and event targets share: the listeners that the user's code has added to one object.
import type { ApiDescription } from '../../catalogue/entries';
import type { Probe } from '../probe/probe';
import { fingerprint } from '../probe/sampler';
import type { Site } from '../probe/sites';
import type { StreamReader } from '../probe/streams';
import type { SubscriptionReader, Tracked } from '../probe/subscriptions';
import { afterThisTask } from '../probe/weak';
import { clipName } from '../../protocol/clip';
import { isPlatformFile } from '../../protocol/files';
import { Onto } from './patch';

export class Listener {
  tracked!: Tracked;
  /** Counted only once its owner is disposed. Counting always would put a frame of ours in every handler's stack. */
  events: number | undefined = undefined;
  onEnd: (() => void) | undefined = undefined;
  /** An earlier one with the same handler. */
  twin: Listener | undefined = undefined;
  readonly feeds: ReturnType<NonNullable<Probe['serving']>>;

  constructor(
    probe: Probe,
    readonly source: object,
    readonly type: unknown,
    readonly handler: unknown,
    readonly capture = false,
  ) {
    this.feeds = probe.serving?.();
  }

  end(): void {
    this.tracked.end('cancelled');
    this.onEnd?.();
  }
}

/** The source holds its table, so a listener's record lives just as long as the listener does. */
export class Listeners extends Onto {
  readonly #byHandler = new Map<unknown, Listener>();
  /** The last removal that matched nothing. */
  #miss: [type: unknown, print: number] | undefined;

  static add(listener: Listener): void {
    const table = #byHandler in listener.source ? listener.source : new Listeners(listener.source);
    listener.twin = table.#byHandler.get(listener.handler);
    table.#byHandler.set(listener.handler, listener);
  }

  static hasAny(source: object): boolean {
    return #byHandler in source;
  }

  static has(source: object, type: unknown, handler: unknown, capture: boolean): boolean {
    let listener = #byHandler in source ? source.#byHandler.get(handler) : undefined;
    while (listener && (listener.type !== type || listener.capture !== capture))
      listener = listener.twin;
    return listener !== undefined;
  }

  static remove(source: object, type: unknown, handler: unknown, capture = false): void {
    if (!(#byHandler in source) || source.#byHandler.size === 0) return;
    let later: Listener | undefined;
    for (
      let listener = source.#byHandler.get(handler);
      listener;
      later = listener, listener = listener.twin
    ) {
      if (listener.type !== type || listener.capture !== capture) continue;
      if (later) later.twin = listener.twin;
      else if (listener.twin) source.#byHandler.set(handler, listener.twin);
      else source.#byHandler.delete(handler);
      return listener.end();
    }
    source.#miss = [type, fingerprint(handler)];
  }

  static removeAll(source: object, matches: (type: unknown) => boolean): void {
    if (!(#byHandler in source)) return;
    for (const newest of [...source.#byHandler.values()]) {
      for (let listener: Listener | undefined = newest; listener; listener = listener.twin) {
        if (matches(listener.type))
          Listeners.remove(source, listener.type, listener.handler, listener.capture);
      }
    }
  }

  /** Whether someone tried to remove it with a look-alike. */
  static wasMissed({ source, type, handler }: Listener): boolean {
    const miss = #byHandler in source ? source.#miss : undefined;
    return miss !== undefined && miss[0] === type && miss[1] === fingerprint(handler);
  }
}

/** Node's methods that only hand a listener on. */
const FORWARDERS =
  /(?:^|\.)(?:on|once|addListener|prependListener|prependOnceListener|addEventListener|addAbortListener)$/;

/** The function of Node's that the user called, if it listens for them: `events.once`, `events.on` or `finished`. */
export function helperOf({ through }: Site): 'once' | 'on' | 'finished' | undefined {
  const called = through.at(-1);
  if (called?.file === 'node:internal/streams/end-of-stream') return 'finished';
  const isEvents =
    called?.file === 'node:events' &&
    through.some(({ name }) => name === 'eventTargetAgnosticAddListener');
  return isEvents ? (called.name.endsWith('once') ? 'once' : 'on') : undefined;
}

/** Whether the user or a dependency added the listener. Those that Node adds for its own ends stay out of sight. */
export function isAskedFor(site: Site, type: unknown): boolean {
  const helper = helperOf(site);
  // A helper adds several listeners for one wait.
  if (helper)
    return helper === 'finished'
      ? type === 'close'
      : type !== 'error' &&
          site.through.every(
            ({ file }) => file === 'node:events' || !file || /streams|event_target/.test(file),
          );
  const caller = site.through.find(
    ({ file, name }) => !isPlatformFile(file) || !FORWARDERS.test(name),
  );
  return site.call !== undefined && (!caller || !isPlatformFile(caller.file));
}

export interface ListenerKind {
  readonly api: ApiDescription;
  readerOf(source: object): StreamReader<never>;
  /** Calls `onEvent` for each event of the listener's type, until the returned function is called. */
  count(listener: Listener, onEvent: (value: unknown) => void): () => void;
  isGone?(listener: Listener): boolean;
}

export function listenerReader(
  probe: Probe,
  { api, readerOf, count, isGone }: ListenerKind,
): SubscriptionReader<Listener> {
  return {
    api,
    endingOf:
      isGone &&
      ((listener): 'cancelled' | undefined => (isGone(listener) ? 'cancelled' : undefined)),
    isOwnSource: ({ source }, owner) => source === owner,
    orphaned(listener): number {
      // Nearly always the teardown removes it before this runs.
      afterThisTask(() =>
        probe.guard(() => {
          if (listener.tracked.isEnded || listener.events !== undefined) return;
          listener.events = 0;
          listener.onEnd = count(listener, () => {
            listener.events = (listener.events ?? 0) + 1;
            listener.tracked.touch();
          });
        }),
      );
      return 0;
    },
    trace: (listener, onValue) =>
      count(listener, (value) => onValue(0, String(listener.type), value)),
    read: (listener) => ({
      state: 'active',
      topic: clipName(String(listener.type)),
      events: listener.events,
      inputs: [
        {
          stream: probe.streams.touch(listener.source as never, readerOf(listener.source)),
          stages: [],
        },
      ],
      feeds:
        listener.feeds &&
        probe.streams.touch(listener.feeds.target as never, listener.feeds.reader),
      clue:
        listener.events !== undefined && Listeners.wasMissed(listener)
          ? 'removed-another'
          : undefined,
    }),
  };
}

/** Starts to follow a listener that has just been added at `site`. */
export function track(
  probe: Probe,
  listener: Listener,
  reader: SubscriptionReader<Listener>,
  method: string,
  site: Site,
): void {
  const helper = site.through.length > 0 ? helperOf(site) : undefined;
  listener.tracked = probe.listen(listener, reader, helper ?? method, site);
  if (helper === 'once' || helper === 'finished')
    listener.tracked.details.waits = helper === 'once' ? 'event' : 'done';
  Listeners.add(listener);
}

/** Shares one interception of a source's dispatch among all of its listeners that are counted. */
export function eventCounter(
  intercept: (source: object, onEvent: (type: unknown, value: unknown) => void) => () => void,
): ListenerKind['count'] {
  const counted = new WeakMap<
    object,
    { counters: Map<(value: unknown) => void, unknown>; stop: () => void }
  >();
  return (listener, onEvent) => {
    const { source } = listener;
    const counters = counted.get(source)?.counters ?? new Map<(value: unknown) => void, unknown>();
    const dispatch = (type: unknown, value: unknown): void =>
      counters.forEach((wanted, each) => wanted === type && each(value));
    if (counters.size === 0) counted.set(source, { counters, stop: intercept(source, dispatch) });
    counters.set(onEvent, listener.type);
    return () =>
      void (counters.delete(onEvent) && counters.size === 0 && counted.get(source)?.stop());
  };
}
