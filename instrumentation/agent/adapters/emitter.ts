import { POLLED_FILES } from '../../catalogue/handles';
import { NODE_STREAMS, EMITTERS } from '../../catalogue/node';
import { EventEmitter } from 'node:events';
import type { Probe } from '../probe/probe';
import { NO_SITE, type Site } from '../probe/sites';
import type { StreamReader } from '../probe/streams';
import { typeNameOf } from '../probe/reflection';
import { Listener, Listeners } from './listener-table';
import {
  eventCounter,
  isAskedFor,
  isInCrowdFor,
  isPolling,
  listenerReader,
  track,
} from './listeners';
import type { NodeStreams } from './node-stream';
import { hasEndedSide, hasSaidItsLast, isNodeStream } from './node-stream-state';
import { after, intercept, patch, symbolOf, type Method } from './patch';

/** Emitters are made by the thousand in a server, and where one was made is only a label. */
const BIRTH_COST = 8;
const FILE_BIRTHS = { capacity: 800, refill: 12 };

/**
 * Node itself adds about a hundred listeners to the streams of each HTTP request, and telling them from the user's
 * costs more than adding them. Past this budget, a stream's listener is looked at only if it can
 * become a finding: if its call has an owner's mark, or if it joins a crowd.
 */
const STREAM_LISTENERS = { capacity: 3000, refill: 300 };
const CROWD = 8;

type Handler = Method & { listener?: Method };

/** `once` stores a wrapper, which names the real listener. */
const unwrapped = (handler: Handler): Method => handler.listener ?? handler;

const listenersOf = (emitter: object, type: unknown): unknown =>
  (emitter as { _events?: Record<string, unknown> })._events?.[type as string];

/** Other adapters that need to know of emitters. */
export interface EmitterWatchers {
  listenerAdded(emitter: object, type: unknown): void;
  born(emitter: object, site: Site): void;
}

function isCrowded(emitter: object, type: unknown): boolean {
  const listeners = listenersOf(emitter, type);
  return Array.isArray(listeners) && listeners.length > CROWD;
}

/** Watches every `EventEmitter`. `emit` is left alone, so an event costs nothing and no handler's stack changes. */
export function watchEmitters(probe: Probe, streams: NodeStreams, others: EmitterWatchers): void {
  const emitterReader: StreamReader<object> = {
    api: EMITTERS,
    read: (emitter) =>
      emitter === process
        ? { type: 'process', label: 'process', permanent: true }
        : { type: typeNameOf(emitter) },
  };
  const count = eventCounter((source, onEvent) =>
    intercept(source, 'emit', ([type, value]) => onEvent(type, value)),
  );
  // Node holds the watcher of a polled file for as long as it has a listener.
  const pollerReader: StreamReader<object> = {
    api: POLLED_FILES,
    read: (watcher) => ({ type: typeNameOf(watcher), permanent: true }),
  };
  const pollingReader = listenerReader(probe, {
    api: POLLED_FILES,
    readerOf: () => pollerReader,
    count,
  });
  const reader = listenerReader(probe, {
    api: EMITTERS,
    readerOf: (source) => (isNodeStream(source) ? streams.reader : emitterReader),
    count,
    // Some libraries empty the table by hand, and `finished` leaves its listeners behind when its wait is over.
    isGone: ({ source, type, tracked }) =>
      listenersOf(source, type) === undefined ||
      hasSaidItsLast(source) ||
      (tracked.extra?.waits === 'done' && hasEndedSide(source)),
  });

  const streamListeners = probe.sampler.budget(STREAM_LISTENERS);
  const isWorthALook = (emitter: EventEmitter, type: unknown): boolean => {
    if ((emitter as { pipe?: unknown }).pipe === undefined) return true;
    if (probe.caller.mark || probe.sampler.isExhaustive || streamListeners.take()) return true;
    return isCrowded(emitter, type);
  };

  /** A package's listener with no call of the user's behind it matters only in a crowd. */
  const siteOf = (entry: Method, emitter: object, type: unknown, listener: Method): Site => {
    const site = probe.sampler.siteOf(entry, type, listener, isAskedFor);
    if (site !== NO_SITE || !isCrowded(emitter, type)) return site;
    return probe.sampler.siteOf(entry, 'crowd', listener, (each) => isInCrowdFor(each, type), true);
  };

  // These two are so hot that they avoid the rest arguments of `after`.
  const adding = (original: Method): Method =>
    function add(this: EventEmitter, type: unknown, handler: Handler): unknown {
      const result: unknown = original.call(this, type, handler);
      try {
        if (!probe.isOn || probe.isFlushing) return result;
        others.listenerAdded(this, type);
        if (!isWorthALook(this, type)) return result;
        const listener = unwrapped(handler);
        const site = siteOf(add, this, type, listener);
        if (site === NO_SITE) return result;
        const method = listener === handler ? 'on' : 'once';
        const isAlone =
          listenersOf(this, type) === handler && !probe.caller.mark && !probe.sampler.isExhaustive;
        if (isAlone && probe.countsOnly(reader, method, site)) return result;
        const note = new Listener(probe, this, type, listener);
        if (isPolling(site)) track(probe, note, pollingReader, 'watchFile', site);
        else track(probe, note, reader, method, site);
      } catch (error) {
        probe.fail(error);
      }
      return result;
    };
  const { prototype } = EventEmitter;
  patch(prototype, ['addListener', 'on'], adding);
  patch(prototype, 'prependListener', adding);
  patch(
    prototype,
    ['removeListener', 'off'],
    (original) =>
      function (this: EventEmitter, type: unknown, handler: Handler): unknown {
        const result: unknown = original.call(this, type, handler);
        try {
          if (Listeners.hasAny(this)) Listeners.remove(this, type, unwrapped(handler));
        } catch (error) {
          probe.fail(error);
        }
        return result;
      },
  );
  after<object>(probe, prototype, 'removeAllListeners', (emitter, args) =>
    Listeners.removeAll(emitter, (type) => args.length === 0 || type === args[0]),
  );

  const files = probe.sampler.budget(FILE_BIRTHS);
  const siteOfBirth = (emitter: object, entry: Method): Site => {
    // A marked call may be opening a socket or a file for its owner.
    if (probe.caller.mark) return probe.sites.capture(entry, emitter);
    // An open file is costly itself, and a finding about it needs its line.
    const isFile = Object.hasOwn(emitter, 'fd') && Object.hasOwn(emitter, 'path');
    if (isFile) return files.take() ? probe.sites.captureOrInfer(entry) : NO_SITE;
    return probe.sampler.sample(entry, emitter.constructor, BIRTH_COST, emitter);
  };

  // Every emitter's constructor calls this.
  after<object>(probe, EventEmitter, 'init', (emitter, _args, _result, entry) => {
    if (probe.isFlushing) return;
    const site = siteOfBirth(emitter, entry);
    probe.streams.born(emitter, site);
    streams.born(emitter, site);
    if (site !== NO_SITE) others.born(emitter, site);
  });

  probe.crashWatchers.push((error) => {
    // Node marks an error that `emit` throws for want of a listener.
    if (typeof error !== 'object' || error === null) return;
    if (!symbolOf(error, 'kEnhanceStackBeforeInspector')) return;
    const stream = streams.failedWith(error);
    const site = stream && probe.streams.birthOf(stream)?.site;
    const stages = stream ? streams.stagesTo(stream) : [];
    probe.uncaught(stream ? NODE_STREAMS : EMITTERS, site ?? NO_SITE, error, stages);
  });
}
