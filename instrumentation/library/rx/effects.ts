import { checkFunction } from '../streams/arguments';
import { isThenable } from '../streams/microtask';
import type { Operator } from '../streams/types';
import { operator, passing, source } from './primitives';
import type { Notification } from './transform';

interface Effects<T> {
  listen?(): void;
  data?(value: T): void;
  error?(error: unknown): void;
  done?(): void;
  pause?(): void;
  resume?(): void;
  release?(): unknown;
}

/** What an effect throws is emitted, and the event that caused it still passes. */
function tapping<T>(name: string, callback: unknown, effects: Effects<T>): Operator<T> {
  checkFunction('callback', callback);
  return operator(name, (out) => {
    const attempt = <A>(effect: ((argument: A) => void) | undefined, argument?: A): void => {
      try {
        effect?.(argument as A);
      } catch (error) {
        out.emitError(error);
      }
    };
    const release = (): Promise<void> | undefined => {
      try {
        const result = effects.release?.();
        return isThenable(result) ? Promise.resolve(result as PromiseLike<void>) : undefined;
      } catch (error) {
        return Promise.reject(error);
      }
    };
    if (effects.listen) out.shield(() => attempt(effects.listen));
    if (effects.pause ?? effects.resume ?? effects.release)
      out.own({
        pause: () => attempt(effects.pause),
        resume: () => attempt(effects.resume),
        release,
      });
    return {
      data(value): void {
        attempt(effects.data, value);
        out.emit(value);
      },
      error(error): void {
        attempt(effects.error, error);
        out.emitError(error);
      },
      done(): void {
        attempt(effects.done);
        out.emitDone();
      },
    };
  });
}

/** Calls `callback` at each `listen`. */
export function doOnListen<T>(callback: () => void): Operator<T> {
  return tapping('doOnListen', callback, { listen: () => callback() });
}

/** Calls `callback` with each value. */
export function doOnData<T>(callback: (value: T) => void): Operator<T> {
  return tapping('doOnData', callback, { data: callback });
}

/** Calls `callback` with each error. */
export function doOnError<T>(callback: (error: unknown) => void): Operator<T> {
  return tapping('doOnError', callback, { error: callback });
}

/** Calls `callback` when the source ends. */
export function doOnDone<T>(callback: () => void): Operator<T> {
  return tapping('doOnDone', callback, { done: () => callback() });
}

/** Calls `callback` when the listener pauses. */
export function doOnPause<T>(callback: () => void): Operator<T> {
  return tapping('doOnPause', callback, { pause: () => callback() });
}

/** Calls `callback` when the listener resumes. */
export function doOnResume<T>(callback: () => void): Operator<T> {
  return tapping('doOnResume', callback, { resume: () => callback() });
}

/**
 * Calls `callback` when the subscription is cancelled. As in Dart, that also happens at its end.
 * `cancel` waits for its promise.
 */
export function doOnCancel<T>(callback: () => unknown): Operator<T> {
  return tapping('doOnCancel', callback, { release: callback });
}

function each<T>(callback: (event: Notification<T>) => void): Effects<T> {
  return {
    data: (value) => callback({ kind: 'data', value }),
    error: (error) => callback({ kind: 'error', error }),
    done: () => callback({ kind: 'done' }),
  };
}

/** Calls `callback` with each value, each error and the end. */
export function doOnEach<T>(callback: (event: Notification<T>) => void): Operator<T> {
  return tapping('doOnEach', callback, each(callback));
}

/**
 * Calls `callback` once the subscription is over for any reason, after the source has cleaned up.
 */
export function finalize<T>(callback: () => unknown): Operator<T> {
  checkFunction('callback', callback);
  return (values) =>
    source(
      'finalize',
      (out) => {
        const input = out.follow(values, passing(out));
        out.own({ release: () => input.cancel().finally(callback) });
      },
      values.isBroadcast,
    );
}

/** Writes each event with `write`, which is `console.log` unless given. */
export function log<T>(
  prefix = 'stream',
  write: (...parts: unknown[]) => void = console.log,
): Operator<T> {
  return tapping(
    'log',
    write,
    each((event) => write(prefix, ...Object.values(event))),
  );
}
