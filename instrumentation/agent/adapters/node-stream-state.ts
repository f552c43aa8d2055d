// Reads the private state of Node's streams.
import { ownValue } from '../probe/reflection';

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

export const isDestroyed = (stream: NodeStream): boolean =>
  (stream._readableState ?? stream._writableState)?.destroyed === true;
export const isOver = (stream: NodeStream): boolean =>
  isDestroyed(stream) ||
  (stream._readableState?.endEmitted !== false && stream._writableState?.finished !== false);
export const isOverfull = (side: Side | undefined): boolean =>
  side !== undefined && side.length > Math.max(side.highWaterMark, 1) * OVERFULL;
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

export function isUnread({ _readableState: state }: NodeStream): boolean {
  return (
    state !== undefined &&
    !state.endEmitted &&
    !state.flowing &&
    state.pipes.length === 0 &&
    !state.readableListening
  );
}

/** A file that was opened, and that nobody has begun to read. */
export function isForgotten(stream: NodeStream): boolean {
  const state = stream._readableState;
  const isUntouched = state?.flowing === null && !state.dataEmitted && state.length === 0;
  return isUntouched && isFile(stream) && holdsResource(stream) && isUnread(stream);
}

export function stdioName(stream: object): string | undefined {
  return ['process.stdin', 'process.stdout', 'process.stderr'][ownValue(stream, 'fd') as number];
}
