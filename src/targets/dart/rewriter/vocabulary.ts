// The members of Dart's own libraries that the rewriter looks for. It knows no types, so it wraps
// each call of such a name, and the agent looks at the object.
import type { Wait } from '../../../../instrumentation/library/hook';

interface WaitingMember {
  readonly waits: Wait;
  readonly isGetter?: boolean;
  /**
   * Lists and strings use this name all the time, so it is wrapped only where it gives a future.
   */
  readonly isCommon?: boolean;
}

/** The members of `Stream` that listen until their future completes. */
export const WAITS = new Map<string, WaitingMember>([
  ['first', { waits: 'event', isGetter: true }],
  ['isEmpty', { waits: 'event', isGetter: true, isCommon: true }],
  ['firstWhere', { waits: 'event' }],
  ['any', { waits: 'event', isCommon: true }],
  ['every', { waits: 'event', isCommon: true }],
  ['contains', { waits: 'event', isCommon: true }],
  ['elementAt', { waits: 'event', isCommon: true }],
  ['last', { waits: 'done', isGetter: true }],
  ['single', { waits: 'done', isGetter: true }],
  ['length', { waits: 'done', isGetter: true, isCommon: true }],
  ['lastWhere', { waits: 'done' }],
  ['singleWhere', { waits: 'done' }],
  ['fold', { waits: 'done' }],
  ['reduce', { waits: 'done' }],
  ['join', { waits: 'done', isCommon: true }],
  ['forEach', { waits: 'done' }],
  ['drain', { waits: 'done' }],
  ['toList', { waits: 'done' }],
  ['toSet', { waits: 'done' }],
  ['pipe', { waits: 'done' }],
]);

export const FUTURE_METHODS = ['then', 'timeout', 'catchError', 'onError', 'whenComplete'];

/** The operators whose result does not show which stream it came from. */
export const OPAQUE_OPERATORS = [
  'asyncMap',
  'asyncExpand',
  'timeout',
  'asBroadcastStream',
  'transform',
];

export const GENERIC_METHODS = ['fold', 'drain', 'asyncMap', 'asyncExpand', 'transform'];

export const STATE_CHANGES = ['pause', 'cancel', 'close'];

export const STREAM_CONSTRUCTORS = [
  'StreamController',
  'StreamController.broadcast',
  'Stream.periodic',
  'Stream.multi',
  'Stream.fromIterable',
  'Stream.fromFuture',
  'Stream.fromFutures',
  'Stream.value',
  'Stream.error',
];

/** These depend on where the script is. */
export const SCRIPT_READERS = [
  'Platform.script',
  'Isolate.packageConfig',
  'Isolate.packageConfigSync',
  'Isolate.resolvePackageUri',
  'Isolate.resolvePackageUriSync',
  'Isolate.spawnUri',
];

/** These start another program, which their first argument names. */
export const STARTERS = ['Process.start', 'Process.run', 'Process.runSync', 'Isolate.spawnUri'];
