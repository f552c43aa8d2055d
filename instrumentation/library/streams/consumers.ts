import type { Entry, Wait } from '../hook';
import { StateError } from './errors';
import { listenTo } from './listen';
import type { Stream } from './stream';

/** Folds a stream into one result. */
export interface Consumer<T, R> {
  readonly waits: Wait;
  /** Calls `stop` when the result is known before the end. */
  data(value: T, stop: (result: R) => void): void;
  done(): R;
}

/**
 * The promise settles only after the subscription is cancelled, so the source has cleaned up by
 * then.
 */
export function consume<T, R>(
  stream: Stream<T>,
  entry: Entry,
  method: string,
  consumer: Consumer<T, R>,
): Promise<R> {
  let resolve!: (result: R) => void;
  let reject!: (error: unknown) => void;
  const promise = new Promise<R>((onResult, onError) => {
    resolve = onResult;
    reject = onError;
  });
  const cancelThen = (settle: () => void): void => {
    const released = subscription.release();
    if (released) void released.finally(settle);
    else settle();
  };
  const stop = (result: R): void => cancelThen(() => resolve(result));
  const onData = (value: T): void => {
    try {
      consumer.data(value, stop);
    } catch (error) {
      cancelThen(() => reject(error));
    }
  };
  const onDone = (): void => {
    try {
      resolve(consumer.done());
    } catch (error) {
      reject(error);
    }
  };
  const how = { entry, method, handler: undefined, waits: consumer.waits };
  const subscription = listenTo(
    stream,
    onData,
    { onError: reject, onDone, cancelOnError: true },
    how,
  );
  return promise;
}

export function noElement(): never {
  throw new StateError('No element');
}

export function firstWhere<T, R = T>(
  test: (value: T) => boolean,
  orElse: () => R = noElement,
): Consumer<T, T | R> {
  return {
    waits: 'event',
    data(value, stop): void {
      if (test(value)) stop(value);
    },
    done: orElse,
  };
}

export function lastWhere<T, R = T>(
  test: (value: T) => boolean,
  orElse: () => R = noElement,
): Consumer<T, T | R> {
  let found: [T] | undefined;
  return {
    waits: 'done',
    data(value): void {
      if (test(value)) found = [value];
    },
    done: () => (found ? found[0] : orElse()),
  };
}

export function singleWhere<T, R = T>(
  test: (value: T) => boolean,
  orElse: () => R = noElement,
): Consumer<T, T | R> {
  let found: [T] | undefined;
  return {
    waits: 'done',
    data(value): void {
      if (!test(value)) return;
      if (found) throw new StateError('Too many elements');
      found = [value];
    },
    done: () => (found ? found[0] : orElse()),
  };
}

/** Gives `onMatch` at the first value that passes, and its opposite at the end. */
export function search<T>(test: (value: T) => boolean, onMatch: boolean): Consumer<T, boolean> {
  return {
    waits: 'event',
    data(value, stop): void {
      if (test(value)) stop(onMatch);
    },
    done: () => !onMatch,
  };
}

export function elementAt<T>(index: number): Consumer<T, T> {
  let seen = 0;
  return firstWhere(
    () => seen++ === index,
    () => {
      throw new RangeError(`'index' is ${index}, but the stream ended after ${seen} values.`);
    },
  );
}

export function fold<T, R>(initial: R, combine: (result: R, value: T) => R): Consumer<T, R> {
  let result = initial;
  return {
    waits: 'done',
    data(value): void {
      result = combine(result, value);
    },
    done: () => result,
  };
}

export function reduce<T>(combine: (result: T, value: T) => T): Consumer<T, T> {
  let result: [T] | undefined;
  return {
    waits: 'done',
    data(value): void {
      result = [result ? combine(result[0], value) : value];
    },
    done: () => (result ?? noElement())[0],
  };
}

export function collect<T, R>(finish: (values: T[]) => R): Consumer<T, R> {
  const values: T[] = [];
  return {
    waits: 'done',
    data(value): void {
      values.push(value);
    },
    done: () => finish(values),
  };
}
