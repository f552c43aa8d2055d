import { hook, type Entry, type Listening } from '../hook';
import { StateError, framesOf, traceBelow, type Trace } from './errors';
import type { Stream } from './stream';
import { Subscription, ignore } from './subscription';
import type { ListenOptions } from './types';

/** The public call that is listening right now. */
let entering: Entry | undefined;

/** Every subscription that a program makes, by any method, starts here. */
export function listenTo<T>(
  stream: Stream<T>,
  onData: ((value: T) => void) | null | undefined,
  { onError, onDone, cancelOnError = false, signal }: ListenOptions,
  how: Listening,
): Subscription<T> {
  const subscription = new Subscription(stream, onData ?? ignore, onError, onDone, undefined);
  subscription.cancelOnError = cancelOnError;
  hook.observer?.listened(subscription, how);
  const outer = entering;
  entering = how.entry;
  try {
    if (!signal?.aborted) stream.attach(subscription);
  } finally {
    entering = outer;
  }
  hook.observer?.connected(subscription);
  if (signal) cancelOnAbort(subscription, signal);
  return subscription;
}

function cancelOnAbort<T>(subscription: Subscription<T>, signal: AbortSignal): void {
  const cancel = (): void => {
    void subscription.cancel();
  };
  if (signal.aborted) return cancel();
  signal.addEventListener('abort', cancel);
  subscription.own({ release: () => signal.removeEventListener('abort', cancel) });
}

/** Notes where the first `listen` on a single-subscription stream is. */
export function claim(): Trace {
  return traceBelow(entering);
}

export function alreadyListened(firstListen: Trace): StateError {
  const frame = framesOf(firstListen)[0]?.trim().replace(/^at /, '');
  const first = frame ? `The first listen was at ${frame}.` : 'An operator listened to it first.';
  return new StateError(
    `Stream has already been listened to. ${first} For several listeners, use a broadcast stream.`,
  );
}
