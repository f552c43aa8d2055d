import type { Entry } from '../hook';

/** An operation that the object's present state does not allow. */
export class StateError extends Error {
  override name = 'StateError';
}

/** No event came within `duration` milliseconds. */
export class TimeoutException extends Error {
  override name = 'TimeoutException';

  constructor(
    message: string,
    readonly duration?: number,
  ) {
    super(message);
  }
}

/** Hands an error to the host's handler for uncaught errors, without disturbing the caller. */
export function throwLater(error: unknown): void {
  queueMicrotask(() => {
    throw error; // Nothing handled this stream error. Pass `onError` to `listen`.
  });
}

/** Runs a user's hook, whose failure must not leave a stream half-way through a change. */
export function guarded(callback: (() => unknown) | undefined): void {
  try {
    callback?.();
  } catch (error) {
    throwLater(error);
  }
}

/**
 * Call this where a time-out is set up. The errors it makes carry that stack,
 * because the stack of a timer callback names none of the user's code.
 */
export function timeoutErrors(
  entry: Entry,
): (message: string, duration?: number) => TimeoutException {
  const setUp = traceBelow(entry);
  return (message, duration) => {
    const error = new TimeoutException(message, duration);
    const frames = framesOf(setUp);
    if (frames.length > 0)
      Object.defineProperty(error, 'stack', {
        value: [`${error.name}: ${message}`, ...frames].join('\n'),
        writable: true,
        configurable: true,
      });
    return error;
  };
}

/** A stack, which is formatted only if it is read. */
export interface Trace {
  readonly stack?: unknown;
}

export function traceBelow(entry: Entry | undefined): Trace {
  const trace = {};
  // Not every browser has this function.
  const errors = Error as { captureStackTrace?: (target: object, above: Entry) => void };
  if (entry) errors.captureStackTrace?.(trace, entry);
  return trace;
}

export function framesOf({ stack }: Trace): string[] {
  return typeof stack === 'string'
    ? stack.split('\n').filter((line) => /^\s+at |@/.test(line))
    : [];
}
