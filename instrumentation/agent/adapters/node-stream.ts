import { NODE_STREAMS } from '../../catalogue/node';
import type { Readable } from 'node:stream';
import type { Probe } from '../probe/probe';
import { NO_SITE, type Site } from '../probe/sites';
import type { StreamReader } from '../probe/streams';
import type { SubscriptionReader, Tracked } from '../probe/subscriptions';
import { typeNameOf } from '../probe/teardowns';
import { weakRef } from '../probe/weak';
import { isPlatformFile } from '../../protocol/files';
import type { BufferReading, Ending } from '../../protocol/telemetry';
import { Onto, after, intercept, tap, type Method } from './patch';

const BIRTH_COST = 8;
/** A stream may pass its high-water mark by one chunk, and be in order. */
const OVERFULL = 2;

interface Side {
  readonly length: number;
  readonly highWaterMark: number;
  readonly objectMode: boolean;
  readonly destroyed: boolean;
  readonly errored: unknown;
}

/** Read through Node's own state, because a subclass may override the public getters. */
export interface NodeStream {
  readonly _readableState?: Side & {
    readonly flowing: boolean | null;
    readonly endEmitted: boolean;
    readonly dataEmitted: boolean;
    readonly readableListening: boolean;
    readonly pipes: unknown[];
    readonly buffer: Iterable<unknown>;
    readonly bufferIndex?: number;
  };
  readonly _writableState?: Side & {
    readonly finished: boolean;
    getBuffer(): { chunk: unknown }[];
  };
}

export function isNodeStream(emitter: object): emitter is NodeStream {
  return (
    (emitter as NodeStream)._readableState !== undefined ||
    (emitter as NodeStream)._writableState !== undefined
  );
}

const own = (target: object, key: string): unknown =>
  Object.getOwnPropertyDescriptor(target, key)?.value;
const isDestroyed = (stream: NodeStream): boolean =>
  (stream._readableState ?? stream._writableState)?.destroyed === true;
const isOver = (stream: NodeStream): boolean =>
  isDestroyed(stream) ||
  (stream._readableState?.endEmitted !== false && stream._writableState?.finished !== false);
const isOverfull = (side: Side | undefined): boolean =>
  side !== undefined && side.length > Math.max(side.highWaterMark, 1) * OVERFULL;
const isStdio = (stream: object): boolean => [0, 1, 2].includes(own(stream, 'fd') as number);
const isFile = (stream: object): boolean =>
  Object.hasOwn(stream, 'bytesRead') && Object.hasOwn(stream, 'fd');
/** A socket's getter, found without calling it. */
const isSocket = (stream: object): boolean => 'remoteAddress' in stream;
const isResponse = (stream: object): boolean => Object.hasOwn(stream, 'rawHeaders');

export function hasEndedSide(stream: NodeStream): boolean {
  return (
    !isNodeStream(stream) ||
    isDestroyed(stream) ||
    stream._readableState?.endEmitted === true ||
    stream._writableState?.finished === true
  );
}

function holdsResource(stream: NodeStream): boolean {
  if (isDestroyed(stream) || isStdio(stream)) return false;
  return isFile(stream)
    ? typeof own(stream, 'fd') === 'number'
    : isSocket(stream) || (isResponse(stream) && own(stream, 'complete') === false);
}

function isUnread({ _readableState: state }: NodeStream): boolean {
  return (
    state !== undefined &&
    !state.endEmitted &&
    !state.flowing &&
    state.pipes.length === 0 &&
    !state.readableListening
  );
}

/** A `pipe`, or with no destination a `for await`. */
class Reading {
  tracked!: Tracked;

  constructor(
    readonly source: NodeStream,
    readonly destination: object | undefined,
  ) {}
}

interface Notes {
  readings: Reading[];
  /** Where it was piped to a destination that then closed. */
  unpipedAt?: Site;
  /** The file or socket that is piped into it. */
  upstream?: WeakRef<NodeStream>;
  fillSite?: number;
  isIntercepted?: boolean;
}

class Noted extends Onto {
  readonly #notes: Notes = { readings: [] };

  static peek(stream: object): Notes | undefined {
    return #notes in stream ? stream.#notes : undefined;
  }

  static of(stream: object): Notes {
    return (#notes in stream ? stream : new Noted(stream)).#notes;
  }
}

/** The user's own `pipe`, or the `pipeline` that made it for them. */
function isUsersPipe({ call, through }: Site): boolean {
  const caller = through.find(({ file }) => file !== 'node:internal/streams/readable');
  return (
    call !== undefined &&
    (!caller || !isPlatformFile(caller.file) || caller.file === 'node:internal/streams/pipeline')
  );
}

/** Watches Node's streams: their buffers, pipes and `for await` loops. Their listeners are the emitter adapter's. */
export class NodeStreams {
  private isPatched = false;

  constructor(private readonly probe: Probe) {}

  readonly reader: StreamReader<NodeStream> = {
    api: NODE_STREAMS,
    concern: (stream) => {
      if (isOver(stream)) return 'never';
      return isOverfull(stream._writableState) ||
        isOverfull(stream._readableState) ||
        this.isForgotten(stream)
        ? 'now'
        : 'later';
    },
    contents({ _readableState: readable, _writableState: writable }) {
      // Node 20 keeps a linked list, and later versions an array whose start moves.
      const unread = Array.isArray(readable?.buffer)
        ? readable.buffer.slice(readable.bufferIndex)
        : [...(readable?.buffer ?? [])];
      return [unread, writable?.getBuffer().map(({ chunk }) => chunk) ?? []];
    },
    onFill(stream, onFill) {
      const stops = ['write', 'push']
        .filter((method) => method in stream)
        .map((method) => tap(stream, method, onFill, 'after'));
      return () => stops.forEach((stop) => stop());
    },
    read: (stream) => {
      const notes = Noted.peek(stream);
      const upstream = notes?.upstream?.deref();
      const isLeft = notes?.unpipedAt && isUnread(stream) && !isDestroyed(stream);
      const unread = this.isForgotten(stream)
        ? { how: 'unread' as const, site: this.probe.streams.siteOf(stream) }
        : undefined;
      return {
        type: typeNameOf(stream),
        label: isStdio(stream)
          ? `process.${['stdin', 'stdout', 'stderr'][own(stream, 'fd') as number]}`
          : undefined,
        permanent: isStdio(stream) || undefined,
        closed: isOver(stream) || undefined,
        resource: holdsResource(stream) || (upstream && holdsResource(upstream)) || undefined,
        abandoned: isLeft ? { how: 'unpiped', site: notes.unpipedAt?.id ?? 0 } : unread,
        buffer: isDestroyed(stream) ? undefined : this.bufferOf(stream),
      };
    },
  };

  private readonly readingReader: SubscriptionReader<Reading> = {
    api: NODE_STREAMS,
    orphaned: () => 0,
    isOwnSource: ({ source }, owner) => source === owner,
    endingOf: ({ source }): Ending | undefined => {
      if (source._readableState?.errored) return 'errored';
      return source._readableState?.endEmitted
        ? 'done'
        : isDestroyed(source)
          ? 'cancelled'
          : undefined;
    },
    trace: ({ source }, onValue) =>
      intercept(
        source,
        'emit',
        ([type, chunk]) => type === 'data' && onValue(0, typeNameOf(source), chunk),
      ),
    read: ({ source, destination }) => ({
      state: destination && source._readableState?.flowing === false ? 'paused' : 'active',
      inputs: [{ stream: this.probe.streams.touch(source, this.reader), stages: [] }],
      into:
        destination && isNodeStream(destination)
          ? this.probe.streams.touch(destination, this.reader)
          : undefined,
    }),
  };

  /** Called inside the constructor of each stream. */
  born(stream: NodeStream, entry: Method): void {
    if (!this.isPatched) this.patchReadable(stream);
    const { probe } = this;
    // An open file is costly itself, and a finding about it needs its line.
    const isReadFile = Object.hasOwn(stream, 'bytesRead');
    const site = probe.sampler.sample(
      entry,
      stream.constructor,
      isReadFile ? 0.25 : BIRTH_COST,
      stream,
    );
    probe.streams.born(stream, site);
    if (site !== NO_SITE || isSocket(stream)) probe.streams.consider(stream, this.reader);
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

  private isForgotten(stream: NodeStream): boolean {
    return (
      isFile(stream) &&
      holdsResource(stream) &&
      isUnread(stream) &&
      stream._readableState?.flowing === null &&
      !stream._readableState.dataEmitted &&
      stream._readableState.length === 0
    );
  }

  private bufferOf(stream: NodeStream): BufferReading | undefined {
    const { _readableState: readable, _writableState: writable } = stream;
    const side =
      (writable?.length ?? 0) >= (readable?.length ?? 0) ? (writable ?? readable) : readable;
    if (!side?.length) return undefined;
    const base = {
      name: typeNameOf(stream),
      site: this.probe.streams.siteOf(stream),
      depth: side.length,
      unit: side.objectMode ? undefined : ('bytes' as const),
    };
    if (!isOverfull(side))
      return { ...base, limit: Math.ceil(side.highWaterMark), reason: 'slow-consumer' };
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

  /** The module is loaded by now. Loading it at start-up would cost every process 3 ms. */
  private patchReadable(stream: NodeStream): void {
    let prototype: object | null = stream._readableState ? stream : null;
    while (prototype && !(Object.hasOwn(prototype, 'unpipe') && Object.hasOwn(prototype, 'wrap')))
      prototype = Object.getPrototypeOf(prototype) as object | null;
    if (
      !prototype ||
      prototype !== (require('node:stream') as { Readable?: typeof Readable }).Readable?.prototype
    )
      return;
    this.isPatched = true;
    const { probe } = this;
    after<NodeStream>(probe, prototype, 'pipe', (source, [destination], _result, entry) =>
      this.piped(source, destination as object, entry),
    );
    after<NodeStream>(probe, prototype, 'unpipe', (source, [destination]) =>
      this.unpiped(source, destination),
    );
    after<NodeStream>(probe, prototype, Symbol.asyncIterator, (source, _args, _result, entry) => {
      const site = probe.sampler.siteOf(
        entry,
        source.constructor,
        entry,
        ({ call, through }) => call !== undefined && !isPlatformFile(through[0]?.file ?? '.'),
      );
      if (site !== NO_SITE)
        this.follow(source, undefined, 'for await', site).details.waits = 'done';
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
    return (reading.tracked = this.probe.listen(reading, this.readingReader, method, site));
  }

  private piped(source: NodeStream, destination: object, entry: Method): void {
    const site = this.probe.sampler.siteOf(
      entry,
      source.constructor,
      destination.constructor,
      isUsersPipe,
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
    const upstream =
      holdsResource(source) || isFile(source) ? weakRef(source) : Noted.of(source).upstream;
    if (upstream) Noted.of(destination).upstream = upstream;
  }

  private unpiped(source: NodeStream, destination: unknown): void {
    const notes = Noted.peek(source);
    if (!notes) return;
    notes.readings = notes.readings.filter((reading) => {
      if (
        !reading.destination ||
        (destination !== undefined && reading.destination !== destination)
      )
        return true;
      const ending = this.readingReader.endingOf?.(reading);
      reading.tracked.end(ending ?? 'cancelled');
      const hasClosed = isNodeStream(reading.destination)
        ? isOver(reading.destination) || reading.destination._writableState?.errored
        : own(reading.destination, 'destroyed');
      if (ending || !hasClosed) return false;
      notes.unpipedAt = reading.tracked.site;
      this.probe.streams.touch(source, this.reader);
      return false;
    });
  }
}
