import { NODE_STREAMS } from '../../catalogue/node';
import type { StackFrame } from '../probe/host';
import type { Probe } from '../probe/probe';
import { NO_SITE, isOutsidePlatform, type Site } from '../probe/sites';
import type { StreamReader } from '../probe/streams';
import type { SubscriptionReader, Tracked } from '../probe/tracked';
import { holdersOf, ownValue, typeNameOf } from '../probe/reflection';
import { weakRef } from '../probe/weak';
import { clipName } from '../../protocol/clip';
import { isPlatformFile } from '../../protocol/files';
import type { BufferReading, Ending, Stage, StreamRecord } from '../../protocol/telemetry';
import {
  depthOf,
  requestsWaitingBehind,
  holdsResource,
  isDestroyed,
  isFile,
  isForgotten,
  isNodeStream,
  isOver,
  isOverfull,
  isSocket,
  isUnread,
  stdioName,
  type NodeStream,
} from './node-stream-state';
import { Stamp } from '../probe/stamp';
import { after, intercept, tap, type Method } from './patch';

/** A `pipe`, or with no destination a `for await`. */
class Reading {
  tracked!: Tracked;

  constructor(
    readonly source: NodeStream,
    readonly destination: object | undefined,
  ) {}
}

function endingOf({ source }: Reading): Ending | undefined {
  if (source._readableState?.errored) return 'errored';
  if (source._readableState?.endEmitted) return 'done';
  return isDestroyed(source) ? 'cancelled' : undefined;
}

/** An HTTP response is a pipe's destination too, and has no stream's state. */
function hasClosed(destination: object): boolean {
  if (!isNodeStream(destination)) return ownValue(destination, 'destroyed') === true;
  return isOver(destination) || Boolean(destination._writableState?.errored);
}

interface Notes {
  readings: Reading[];
  /** Where it was piped to a destination that then closed. */
  unpipedAt?: Site;
  /** The file or socket that is piped into it. */
  upstream?: WeakRef<NodeStream>;
  /** The last stream that was piped into it. */
  pipedFrom?: WeakRef<NodeStream>;
  fillSite?: number;
  isIntercepted?: boolean;
}

class Noted extends Stamp {
  readonly #notes: Notes = { readings: [] };

  static peek(stream: object): Notes | undefined {
    return #notes in stream ? stream.#notes : undefined;
  }

  static of(stream: object): Notes {
    return (#notes in stream ? stream : new Noted(stream)).#notes;
  }
}

function isPipedInto(source: NodeStream, destination: NodeStream): boolean {
  return Noted.of(source).readings.some((reading) => reading.destination === destination);
}

/** The streams of the pipes that have led to a stream, as far back as `counts` holds, and then that stream. */
function streamsTo(stream: NodeStream, counts: typeof isPipedInto): NodeStream[] {
  const streams = [stream];
  for (let first = stream; ;) {
    const before = Noted.peek(first)?.pipedFrom?.deref();
    // Pipes may form a ring, as a socket and its handler do.
    if (!before || streams.includes(before) || !counts(before, first)) return streams;
    streams.unshift(before);
    first = before;
  }
}

const isConsumer = ({ file }: StackFrame): boolean => file === 'node:stream/consumers';

/** The user's own `pipe`, or the `pipeline` that made it for them. */
function isUsersPipe({ frame, through }: Site): boolean {
  const caller = through.find(({ file }) => file !== 'node:internal/streams/readable');
  return (
    frame !== undefined &&
    (!caller || !isPlatformFile(caller.file) || caller.file === 'node:internal/streams/pipeline')
  );
}

/** The user's own `for await`, or the function of `node:stream/consumers` that loops for them. */
function isUsersLoop(site: Site): boolean {
  return isOutsidePlatform(site) || (site.frame !== undefined && site.through.every(isConsumer));
}

/** Watches Node's streams: their buffers, pipes and `for await` loops. Their listeners are the emitter adapter's. */
export class NodeStreams {
  private readonly seenPrototypes = new WeakSet<object>();
  private readonly patchedPrototypes = new WeakSet<object>();

  constructor(
    private readonly probe: Probe,
    private readonly isClosing: (stream: object) => boolean,
  ) {}

  readonly reader: StreamReader<NodeStream> = {
    api: NODE_STREAMS,
    concern: (stream) => {
      if (isOver(stream)) return 'never';
      const isFull = isOverfull(stream._writableState) || isOverfull(stream._readableState);
      return isFull || isForgotten(stream) ? 'now' : 'later';
    },
    contents({ _readableState: readable, _writableState: writable }) {
      // Node 20 keeps a linked list, and later versions an array whose start moves.
      const unread = Array.isArray(readable?.buffer)
        ? readable.buffer.slice(readable.bufferIndex)
        : [...(readable?.buffer ?? [])];
      return [unread, writable?.getBuffer?.().map(({ chunk }) => chunk) ?? []];
    },
    onFill(stream, onFill) {
      const stops = ['write', 'push']
        .filter((method) => method in stream)
        .map((method) => tap(stream, method, onFill, 'after'));
      return () => stops.forEach((stop) => stop());
    },
    read: (stream) => {
      const label = stdioName(stream);
      const notes = Noted.peek(stream);
      const upstream = notes?.upstream?.deref();

      return {
        type: typeNameOf(stream),
        label,
        permanent: label ? true : undefined,
        closed: isOver(stream) || undefined,
        resource: holdsResource(stream) || (upstream && holdsResource(upstream)) || undefined,
        abandoned: this.abandonmentOf(stream, notes?.unpipedAt),
        closing: this.isClosing(stream) || undefined,
        unread: (isUnread(stream) && depthOf(stream._readableState) > 0) || undefined,
        blocks: isForgotten(stream) ? requestsWaitingBehind(stream) : undefined,
        buffer: isDestroyed(stream) ? undefined : this.bufferOf(stream),
      };
    },
  };

  private readonly readingReader: SubscriptionReader<Reading> = {
    api: NODE_STREAMS,
    orphaned: () => 0,
    sourceOf: ({ source }) => source,
    endingOf,
    trace({ source }, onValue) {
      const stops = streamsTo(source, isPipedInto)
        .reverse()
        .map((stream, distance) =>
          intercept(stream, 'emit', ([type, chunk]) => {
            if (type === 'data') onValue(distance, typeNameOf(stream), chunk);
          }),
        );
      return () => stops.forEach((stop) => stop());
    },
    read: ({ source, destination }) => ({
      state: destination && source._readableState?.flowing === false ? 'paused' : 'active',
      inputs: [{ stream: this.probe.streams.touch(source, this.reader), stages: [] }],
      into:
        destination && isNodeStream(destination)
          ? this.probe.streams.touch(destination, this.reader)
          : undefined,
    }),
  };

  /** Called inside the constructor of each emitter. streamx has no state yet at that time. */
  born(emitter: object, site: Site): void {
    const { probe } = this;
    if (!isNodeStream(emitter) && !('unshift' in emitter || '_writev' in emitter)) return;
    this.patchReadable(emitter);
    const mayMatter = site !== NO_SITE || isSocket(emitter);
    if (mayMatter && probe.mayHold(emitter)) probe.streams.consider(emitter, this.reader);
  }

  /** A response is made by Node's parser, and belongs to the line that made its request. */
  responded(request: object, response: NodeStream): void {
    const { probe } = this;
    const site = probe.streams.birthOf(request)?.site;
    if (!site?.frame || !probe.mayHold(response)) return;
    probe.streams.born(response, site);
    probe.streams.consider(response, this.reader);
  }

  failedWith(error: unknown): NodeStream | undefined {
    for (const { target } of this.probe.streams.known()) {
      if (
        isNodeStream(target) &&
        (target._readableState ?? target._writableState)?.errored === error
      )
        return target;
    }
    return undefined;
  }

  /** The way of an error. By now it has undone the pipe into the stream that failed. */
  stagesTo(stream: NodeStream): Stage[] {
    const { probe } = this;
    return streamsTo(stream, () => true).map((each) => ({
      name: clipName(typeNameOf(each)),
      site: probe.streams.siteOf(each),
    }));
  }

  private abandonmentOf(
    stream: NodeStream,
    unpipedAt: Site | undefined,
  ): StreamRecord['abandoned'] {
    if (unpipedAt && isUnread(stream) && !isDestroyed(stream))
      return { how: 'unpiped', site: unpipedAt.id };
    return isForgotten(stream)
      ? { how: 'unread', site: this.probe.streams.siteOf(stream) }
      : undefined;
  }

  private bufferOf(stream: NodeStream): BufferReading | undefined {
    const { _readableState: readable, _writableState: writable } = stream;
    const side = depthOf(writable) >= depthOf(readable) ? (writable ?? readable) : readable;
    if (!side || depthOf(side) === 0) return undefined;
    // A transform holds values on both sides, which add up where they have one unit.
    const other = side === writable ? readable : writable;
    const added = depthOf(other) > 0 && other?.objectMode === side.objectMode ? other : undefined;
    const limit = Math.ceil(side.highWaterMark + (added?.highWaterMark ?? 0));
    const base = {
      name: typeNameOf(stream),
      site: this.probe.streams.siteOf(stream),
      depth: depthOf(side) + depthOf(added),
      unit: side.objectMode ? undefined : ('bytes' as const),
    };
    if (!isOverfull(side)) return { ...base, limit, reason: 'slow-consumer' };
    return {
      ...base,
      fillSite: this.fillSiteOf(stream, side === writable ? 'write' : 'push'),
      reason: 'ignored-back-pressure',
    };
  }

  /** Catches one later call, so that streams in order pay nothing for a write. */
  private fillSiteOf(stream: NodeStream, method: 'write' | 'push'): number | undefined {
    const notes = Noted.of(stream);
    if (!notes.isIntercepted) {
      notes.isIntercepted = true;
      const stop = intercept(stream, method, (_args, entry) =>
        this.probe.guard(() => {
          stop();
          notes.fillSite = this.probe.sites.capture(entry).id || undefined;
        }),
      );
    }
    return notes.fillSite;
  }

  /** Patches each `Readable` class at its first stream: Node's own, and those of packages. */
  private patchReadable(stream: object): void {
    const ownPrototype = Object.getPrototypeOf(stream) as object;
    if (this.seenPrototypes.has(ownPrototype)) return;
    this.seenPrototypes.add(ownPrototype);
    const prototype = holdersOf(stream).findLast(
      (holder) => Object.hasOwn(holder, 'unshift') && Object.hasOwn(holder, 'pipe'),
    );
    if (!prototype || this.patchedPrototypes.has(prototype)) return;
    this.patchedPrototypes.add(prototype);
    const { probe } = this;
    after<NodeStream>(probe, prototype, 'pipe', (source, [destination], _result, entry) =>
      this.piped(source, destination as object, entry),
    );
    after<NodeStream>(probe, prototype, 'unpipe', (source, [destination]) =>
      this.unpiped(source, destination),
    );
    after<NodeStream>(probe, prototype, Symbol.asyncIterator, (source, _args, _result, entry) => {
      const site = probe.sampler.siteOf(entry, source.constructor, entry, isUsersLoop);
      if (site === NO_SITE) return;
      const method = site.through.findLast(isConsumer)?.name ?? 'for await';
      this.follow(source, undefined, method, site).details.waits = 'done';
    });
  }

  private follow(
    source: NodeStream,
    destination: object | undefined,
    method: string,
    site: Site,
  ): Tracked {
    const reading = new Reading(source, destination);
    Noted.of(source).readings.push(reading);
    reading.tracked = this.probe.listen(reading, this.readingReader, method, site);
    return reading.tracked;
  }

  private piped(source: NodeStream, destination: object, entry: Method): void {
    const site = this.probe.sampler.siteOf(
      entry,
      source.constructor,
      destination.constructor,
      isUsersPipe,
      true,
    );
    if (site === NO_SITE) return;
    const called = site.through.at(-1)?.file;
    const tracked = this.follow(
      source,
      destination,
      called?.startsWith('node:') ? 'pipeline' : 'pipe',
      site,
    );
    if (called === 'node:stream/promises') tracked.details.waits = 'done';
    if (isNodeStream(destination)) Noted.of(destination).pipedFrom = weakRef(source);
    const upstream =
      holdsResource(source) || isFile(source) ? weakRef(source) : Noted.of(source).upstream;
    if (upstream) Noted.of(destination).upstream = upstream;
  }

  private unpiped(source: NodeStream, destination: unknown): void {
    const notes = Noted.peek(source);
    if (!notes) return;
    const isUndone = (reading: Reading): boolean =>
      reading.destination !== undefined &&
      (destination === undefined || reading.destination === destination);
    const undone = notes.readings.filter(isUndone);
    notes.readings = notes.readings.filter((reading) => !isUndone(reading));
    for (const reading of undone) {
      const ending = endingOf(reading);
      reading.tracked.end(ending ?? 'cancelled');
      if (ending || !hasClosed(reading.destination as object)) continue;
      notes.unpipedAt = reading.tracked.site;
      this.probe.streams.touch(source, this.reader);
    }
  }
}
