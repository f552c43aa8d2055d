// Reads the private state of Node's streams.
import { ownValue } from '../probe/reflection';

/** A stream may pass its high-water mark by one chunk, and be in order. */
const OVERFULL = 2;

interface Side {
  readonly length?: number;
  readonly buffered?: number;
  readonly highWaterMark: number;
  readonly objectMode: boolean;
  readonly destroyed: boolean;
  readonly errored: unknown;
  readonly closeEmitted?: boolean;
}

/** Read through Node's own state, because a subclass may override the public getters. In streamx, a side that is missing is null. */
export interface NodeStream {
  /** Read only where the state does not say, as in streamx and in old copies of readable-stream. */
  readonly destroyed?: boolean;
  readonly _readableState?: Side & {
    readonly flowing: boolean | null;
    readonly endEmitted: boolean;
    readonly dataEmitted: boolean;
    readonly readableListening: boolean;
    /** An array in Node. In readable-stream it is null or one destination, and streamx has `pipeTo`. */
    readonly pipes?: unknown;
    readonly pipeTo?: unknown;
    readonly buffer: Iterable<unknown>;
    readonly bufferIndex?: number;
  };
  readonly _writableState?: Side & {
    readonly finished: boolean;
    getBuffer?(): { chunk: unknown }[];
  };
}

export function isNodeStream(emitter: object): emitter is NodeStream {
  return Boolean((emitter as NodeStream)._readableState ?? (emitter as NodeStream)._writableState);
}

export const isDestroyed = (stream: NodeStream): boolean =>
  ((stream._readableState ?? stream._writableState)?.destroyed ?? stream.destroyed) === true;
const hasEnded = (side: object | null | undefined, flag: string): boolean =>
  !side || Reflect.get(side, flag) === true;
export const isOver = (stream: NodeStream): boolean =>
  isDestroyed(stream) ||
  (hasEnded(stream._readableState, 'endEmitted') && hasEnded(stream._writableState, 'finished'));
/** streamx counts under another name, and weighs an object as 1,024 bytes. */
export function depthOf(side: Side | undefined): number {
  const depth = side?.length ?? side?.buffered ?? 0;
  // A package's count may be any number, and the collector takes only a whole one.
  return Number.isSafeInteger(depth) && depth > 0 ? depth : 0;
}

export const isOverfull = (side: Side | undefined): boolean =>
  !!side && depthOf(side) > Math.max(side.highWaterMark, 1) * OVERFULL;
const isStdio = (stream: object): boolean => stdioName(stream) !== undefined;
export const isFile = (stream: object): boolean =>
  Object.hasOwn(stream, 'bytesRead') && Object.hasOwn(stream, 'fd');
/** A socket's getter, found without calling it. */
export const isSocket = (stream: object): boolean => 'remoteAddress' in stream;
const isResponse = (stream: object): boolean => Object.hasOwn(stream, 'rawHeaders');

export function hasEndedSide(stream: NodeStream): boolean {
  return (
    !isNodeStream(stream) ||
    isDestroyed(stream) ||
    stream._readableState?.endEmitted === true ||
    stream._writableState?.finished === true
  );
}

export function holdsResource(stream: NodeStream): boolean {
  if (isDestroyed(stream) || isStdio(stream)) return false;
  if (isFile(stream)) return typeof ownValue(stream, 'fd') === 'number';
  return isSocket(stream) || (isResponse(stream) && ownValue(stream, 'complete') === false);
}

function hasPipes({ pipes, pipeTo }: NonNullable<NodeStream['_readableState']>): boolean {
  return Array.isArray(pipes) ? pipes.length > 0 : Boolean(pipes ?? pipeTo);
}

export function isUnread({ _readableState: state }: NodeStream): boolean {
  return (
    !!state && !state.endEmitted && !state.flowing && !hasPipes(state) && !state.readableListening
  );
}

/** A file that was opened, or a response that has come, and that nobody has begun to read. */
export function isForgotten(stream: NodeStream): boolean {
  const state = stream._readableState;
  if (state?.flowing !== null || state.dataEmitted || !isUnread(stream)) return false;
  if (isFile(stream)) return state.length === 0 && holdsResource(stream);
  // A response keeps its socket until it has been read, even when all of it has come.
  return isResponse(stream) && ownValue(stream, 'req') !== undefined && !isDestroyed(stream);
}

export function stdioName(stream: object): string | undefined {
  return ['process.stdin', 'process.stdout', 'process.stderr'][ownValue(stream, 'fd') as number];
}

/** A stream or a response that has emitted 'close' delivers nothing more. A socket may be connected again. */
export function hasSaidItsLast(emitter: NodeStream): boolean {
  const state = emitter._readableState ?? emitter._writableState;
  if (state) return state.closeEmitted === true && !isSocket(emitter);
  return ownValue(emitter, '_closed') === true && ownValue(emitter, 'destroyed') === true;
}

/** The requests that wait for a socket of the pool whose socket this response holds. */
export function requestsWaitingBehind(response: object): number {
  const request = ownValue(response, 'req') as
    { agent?: { requests?: Record<string, unknown[]> } } | undefined;
  return Object.values(request?.agent?.requests ?? {}).flat().length;
}

/** A file that is being read, or either end of a pipe. It closes when the data has run out. */
export function isBeingCopied(stream: object): boolean {
  const listeners = (ownValue(stream, '_events') ?? {}) as Record<string, unknown>;
  const state = ownValue(stream, '_readableState') as { pipes?: unknown[] } | undefined;
  // A pipe's destination is told of its end by this event.
  if (listeners.unpipe || state?.pipes?.length) return true;
  return isFile(stream) && Boolean(listeners.data ?? listeners.readable);
}
