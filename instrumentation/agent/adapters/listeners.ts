// What emitters and event targets share: the listeners that the user's code has added to one object.
import type { ApiDescription } from '../../catalogue/entries';
import type { StackFrame } from '../probe/host';
import type { Probe } from '../probe/probe';
import type { Site } from '../probe/sites';
import type { StreamReader } from '../probe/streams';
import type { SubscriptionReader } from '../probe/tracked';
import { afterThisTask } from '../probe/weak';
import { clipName } from '../../protocol/clip';
import { isPlatformFile } from '../../protocol/files';
import { Listeners, type Listener } from './listener-table';

/** Node's methods that only hand a listener on. */
const FORWARDERS =
  /(?:^|\.)(?:on|once|addListener|prependListener|prependOnceListener|addEventListener|addAbortListener)$/;

/** Node's HTTP server, for one, puts a wrapper of another name in place of a socket's `on`. */
const isForwarder = ({ name, method = '' }: StackFrame): boolean =>
  FORWARDERS.test(name) || FORWARDERS.test(method);

/** All that lies between a helper and the listener, when the user called the helper. */
const HELPER_FILES = /^$|^node:events$|streams|event_target/;

/** The function of Node's that the user called, if it listens for them: `events.once`, `events.on` or `finished`. */
export function helperOf({ through }: Site): 'once' | 'on' | 'finished' | undefined {
  const called = through.at(-1);
  if (called?.file === 'node:internal/streams/end-of-stream') return 'finished';
  const isEvents =
    called?.file === 'node:events' &&
    through.some(({ name }) => name === 'eventTargetAgnosticAddListener');
  if (!isEvents) return undefined;
  return called.name.endsWith('once') ? 'once' : 'on';
}

/** Only the user's own call counts, because packages share one listener among their callers. */
export function isPolling({ through }: Site): boolean {
  const called = through.at(-1);
  return called?.file === 'node:fs' && called.name.endsWith('watchFile');
}

/** Whether the user or a dependency added the listener. Those that Node adds for its own ends stay out of sight. */
export function isAskedFor(site: Site, type: unknown): boolean {
  if (isPolling(site)) return site.frame !== undefined;
  const helper = helperOf(site);
  // A helper adds several listeners for one wait.
  if (helper === 'finished') return type === 'close';
  if (helper) return type !== 'error' && site.through.every(({ file }) => HELPER_FILES.test(file));
  const caller = site.through.find((frame) => !isPlatformFile(frame.file) || !isForwarder(frame));
  return site.frame !== undefined && (!caller || !isPlatformFile(caller.file));
}

const isOfPipe = ({ file, name }: StackFrame): boolean =>
  name.endsWith('pipe') || /streams\/(?:pipeline|end-of-stream)$/.test(file);

/**
 * In a crowd, a listener that Node adds for the user's call counts too, as that of an interface of
 * `readline` does. Those of a pipe are left to the adapter for streams.
 */
export function isInCrowdFor(site: Site, type: unknown): boolean {
  if (isAskedFor(site, type)) return true;
  return site.frame !== undefined && !helperOf(site) && !site.through.some(isOfPipe);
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
    sourceOf: ({ source }) => source,
    parts: (note) => ({
      holder: note.source,
      held: [note.handler],
      notes: [note, ...Listeners.tablesOf(note.source)],
    }),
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
      feeds: probe.streams.idOf(listener.feeds),
      clue: listener.events === undefined ? undefined : Listeners.clueOf(listener),
      endsItself: listener.isOnce || undefined,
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
  listener.isOnce ||= method === 'once';
  listener.tracked = probe.listen(listener, reader, helper ?? method, site);
  if (helper === 'once') listener.tracked.details.waits = 'event';
  if (helper === 'finished') listener.tracked.details.waits = 'done';
  Listeners.add(listener);
}

type OnValue = (value: unknown) => void;

/** Shares one interception of a source's dispatch among all of its listeners that are counted. */
export function eventCounter(
  intercept: (source: object, onEvent: (type: unknown, value: unknown) => void) => () => void,
): ListenerKind['count'] {
  const counted = new WeakMap<object, { types: Map<OnValue, unknown>; stop: () => void }>();
  return (listener, onEvent) => {
    const { source } = listener;
    const types = counted.get(source)?.types ?? new Map<OnValue, unknown>();
    const dispatch = (type: unknown, value: unknown): void => {
      for (const [onValue, wanted] of types) if (wanted === type) onValue(value);
    };
    if (types.size === 0) counted.set(source, { types, stop: intercept(source, dispatch) });
    types.set(onEvent, listener.type);
    return () => {
      const wasLast = types.delete(onEvent) && types.size === 0;
      if (wasLast) counted.get(source)?.stop();
    };
  };
}
