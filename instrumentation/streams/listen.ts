import { hook, type Entry, type Listening } from '../probe/hook';
import { StateError } from './errors';
import type { Stream } from './stream';
import { Subscription } from './subscription';
import type { ListenOptions } from './types';

/** The public call that is listening right now. */
let entering: Entry | undefined;

function ignore(): void {}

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
  if (signal) cancelOnAbort(subscription, signal);
  return subscription;
}

function cancelOnAbort<T>(subscription: Subscription<T>, signal: AbortSignal): void {
  const cancel = (): void => void subscription.cancel();
  if (signal.aborted) return cancel();
  signal.addEventListener('abort', cancel);
  subscription.own({ release: () => signal.removeEventListener('abort', cancel) });
}

/** The first `listen` on a single-subscription stream. */
export interface Claim {
  stack?: string;
}

/** Its stack is formatted only if a second `listen` asks for it. */
export function claim(): Claim {
  const made: Claim = {};
  if (entering) (Error as { captureStackTrace?: (target: object, above: Entry) => void }).captureStackTrace?.(made, entering);
  return made;
}

export function alreadyListened({ stack }: Claim): StateError {
  const place = typeof stack === 'string' ? /^\s+at (.+)$/m.exec(stack)?.[1] : undefined;
  const first = place ? `The first listen was at ${place}.` : 'An operator listened to it first.';
  return new StateError(`Stream has already been listened to. ${first} For several listeners, use a broadcast stream.`);
}
