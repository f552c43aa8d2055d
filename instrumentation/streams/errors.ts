/** An operation that the object's present state does not allow. */
export class StateError extends Error {
  override name = 'StateError';
}

/** No event came within `duration` milliseconds. */
export class TimeoutException extends Error {
  override name = 'TimeoutException';

  constructor(message: string, readonly duration?: number) {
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
export function timeoutErrors(): (message: string, duration?: number) => TimeoutException {
  const setUp = new Error();
  return (message, duration) => {
    const error = new TimeoutException(message, duration);
    const frames = setUp.stack?.replace(/^Error\n/, '');
    if (frames) error.stack = `${error.name}: ${message}\n${frames}`;
    return error;
  };
}
