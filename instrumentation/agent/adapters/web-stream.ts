import { WEB_STREAMS } from '../../catalogue/web';
import type { Probe } from '../probe/probe';
import { NO_SITE, isOutsidePlatform } from '../probe/sites';
import type { StreamReader } from '../probe/streams';
import type { SubscriptionReader } from '../probe/tracked';
import { typeNameOf } from '../probe/reflection';
import type { BufferReading, Ending } from '../../protocol/telemetry';
import { after, symbolOf, type Method } from './patch';

/** Chunks that may wait beyond the high-water mark before it counts as ignored. */
const FIRST_REPORTED_DEPTH = 16;

/** The parts of Node's private state that are read here. Where a Node lacks one, the stream shows less. */
interface State {
  readonly state?: string;
  readonly storedError?: unknown;
  readonly controller?: object;
  readonly stream?: object;
  readonly reader?: object;
  readonly readable?: object;
  readonly queue?: readonly { readonly value?: unknown; readonly buffer?: unknown }[];
  readonly queueTotalSize?: number;
  readonly highWaterMark?: number;
}

interface Notes {
  isBranch?: boolean;
  fillSite?: number;
  peak?: number;
  /** Held here so that it lives as long as its stream. */
  lock?: Lock;
}

/** A reader, a loop or a pipe. */
interface Lock {
  readonly stream: object;
  readonly reader: object | undefined;
  readonly destination: object | undefined;
}

export type WebStreams = typeof import('node:stream/web');

/** Each of these starts to watch one kind of Node's web streams. */
export function webStreamWatchers(
  probe: Probe,
  web: WebStreams,
): Record<'readable' | 'writable' | 'transform', () => void> {
  let stateKey: symbol | undefined;
  function stateOf(holder: object | undefined): State {
    if (!holder) return {};
    stateKey ??= symbolOf(holder, 'kState');
    return (holder as Record<symbol, State>)[stateKey as symbol] ?? {};
  }
  /** Node 20 gives the program a copy of the stream that its controller knows. They count as one. */
  const originalOf = (stream: object): object =>
    stateOf(stateOf(stream).controller).stream ?? stream;
  const notes = new WeakMap<object, Notes>();
  function notesOf(stream: object): Notes {
    const found = notes.get(stream) ?? {};
    notes.set(stream, found);
    return found;
  }
  const depthOf = (stream: object): number =>
    stateOf(stateOf(stream).controller).queue?.length ?? 0;
  const isOver = (stream: object): boolean =>
    ['closed', 'errored'].includes(stateOf(stream).state ?? 'closed');
  const typeOf = (stream: object): string =>
    notes.get(stream)?.isBranch ? 'tee' : typeNameOf(stream);

  function bufferOf(stream: object): BufferReading | undefined {
    const { queueTotalSize = 0, highWaterMark = 1 } = stateOf(stateOf(stream).controller);
    const { isBranch, fillSite, peak } = notes.get(stream) ?? {};
    const base = {
      name: typeOf(stream),
      site: probe.streams.siteOf(stream),
      depth: depthOf(stream),
      peak,
      fillSite,
    };
    if (base.depth === 0) return undefined;
    return queueTotalSize <= highWaterMark
      ? { ...base, reason: 'slow-consumer', isBounded: true }
      : { ...base, reason: isBranch ? 'unread-branch' : 'ignored-back-pressure' };
  }

  const streamReader: StreamReader<object> = {
    api: WEB_STREAMS,
    concern(stream) {
      if (isOver(stream)) return 'never';
      return depthOf(stream) >= FIRST_REPORTED_DEPTH ? 'now' : 'later';
    },
    contents: (stream) => [
      (stateOf(stateOf(stream).controller).queue ?? []).map(({ value, buffer }) => buffer ?? value),
    ],
    read: (stream) => ({
      type: typeOf(stream),
      closed: isOver(stream) || undefined,
      buffer: bufferOf(stream),
    }),
  };

  const lockReader: SubscriptionReader<Lock> = {
    api: WEB_STREAMS,
    orphaned: () => 0,
    sourceOf: ({ stream }) => stream,
    endingOf({ stream, reader }): Ending | undefined {
      const { state, reader: current } = stateOf(stream);
      if (state === 'errored') return 'errored';
      if (state === 'closed') return 'done';
      return current === reader ? undefined : 'cancelled';
    },
    read: ({ stream, destination }) => ({
      state: 'active',
      inputs: [{ stream: probe.streams.touch(stream, streamReader), stages: [] }],
      into: destination && probe.streams.touch(destination, streamReader),
    }),
  };

  const locking =
    (method: string, destinationOf?: (args: unknown[], result: unknown) => unknown) =>
    (given: object, args: unknown[], result: unknown, entry: Method): void => {
      const stream = originalOf(given);
      const site = probe.sampler.siteOf(entry, method, undefined, isOutsidePlatform);
      const { reader } = stateOf(stream);
      // A `pipeTo` that fails returns a rejected promise, and leaves the lock as it was.
      if (site === NO_SITE || !reader || notes.get(stream)?.lock?.reader === reader) return;
      const destination = destinationOf?.(args, result) as object | undefined;
      const lock: Lock = { stream, reader, destination: destination && originalOf(destination) };
      notesOf(stream).lock = lock;
      const tracked = probe.listen(lock, lockReader, method, site);
      if (method === 'for await' || method === 'pipeTo') tracked.details.waits = 'done';
    };
  const teed = (_stream: object, _args: unknown[], branches: unknown, entry: Method): void => {
    const site = probe.sampler.sample(entry, 'tee');
    if (site === NO_SITE) return;
    for (const branch of (branches as object[]).map(originalOf)) {
      notesOf(branch).isBranch = true;
      probe.streams.born(branch, site);
      probe.streams.consider(branch, streamReader);
    }
  };

  /** Looks each time the queue has doubled. */
  const filling =
    (streamOf: (self: object) => object | undefined) =>
    (self: object, _args: unknown[], _result: unknown, entry: Method): void => {
      const stream = streamOf(self);
      const depth = stream ? depthOf(stream) : 0;
      if (stream && probe.inspection.armed)
        probe.inspection.noticeDepth(probe.streams.touch(stream, streamReader));
      if (!stream || depth < FIRST_REPORTED_DEPTH) return;
      const known = notesOf(stream);
      known.peak = Math.max(known.peak ?? 0, depth);
      if ((depth & (depth - 1)) !== 0) return;
      if (!probe.mayHold(stream)) return;
      notesOf(stream).fillSite = probe.sampler.sample(entry, 'fill').id || notesOf(stream).fillSite;
      probe.streams.touch(stream, streamReader);
      probe.pulse();
    };
  const ownStream = filling((self) => stateOf(self).stream);

  // The promise of a pipe or a loop that nobody catches.
  const failed = new WeakSet<Lock>();
  probe.crashWatchers.push((error) => {
    for (const tracked of probe.subscriptions.recent()) {
      const lock = tracked.target as Lock | undefined;
      if (tracked.reader !== lockReader || !lock || failed.has(lock)) continue;
      const { state, storedError } = stateOf(lock.stream);
      if (state !== 'errored' || storedError !== error) continue;
      failed.add(lock);
      probe.uncaught(WEB_STREAMS, tracked.certainSite, error, []);
    }
  });

  return {
    readable(): void {
      const { prototype } = web.ReadableStream;
      after(probe, prototype, 'getReader', locking('getReader'));
      after(probe, prototype, ['values', Symbol.asyncIterator], locking('for await'));
      after(
        probe,
        prototype,
        'pipeTo',
        locking('pipeTo', ([destination]) => destination),
      );
      after(
        probe,
        prototype,
        'pipeThrough',
        locking('pipeThrough', (_args, result) => result),
      );
      after(probe, prototype, 'tee', teed);
      after(probe, web.ReadableStreamDefaultController.prototype, 'enqueue', ownStream);
      after(probe, web.ReadableByteStreamController.prototype, 'enqueue', ownStream);
    },
    writable: () => after(probe, web.WritableStreamDefaultWriter.prototype, 'write', ownStream),
    transform: () =>
      after(
        probe,
        web.TransformStreamDefaultController.prototype,
        'enqueue',
        filling((self) => stateOf(stateOf(self).stream).readable),
      ),
  };
}
