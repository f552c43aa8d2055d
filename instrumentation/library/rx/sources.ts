import { checkCount, checkDuration, checkFunction, checkInteger } from '../streams/arguments';
import { isThenable } from '../streams/microtask';
import { fromIterable } from '../streams/sources';
import { Stream } from '../streams/stream';
import type { Subscription } from '../streams/subscription';
import { Timer } from '../streams/timer';
import { fail, ignore, orFail, passing, source } from './primitives';

/** Calls `factory` for each listener, and passes on the stream that it gives. */
export function defer<T>(factory: () => Stream<T>): Stream<T> {
  checkFunction('factory', factory);
  return source('defer', (out) => out.follow(factory(), passing(out)));
}

/** Calls `compute` for each listener, and gives its result, or what its promise resolves to. */
export function fromCallable<T>(compute: () => T | PromiseLike<T>): Stream<T> {
  checkFunction('compute', compute);
  return source('fromCallable', (out) => {
    const result = compute();
    out.follow(isThenable(result) ? Stream.fromFuture(result) : Stream.value(result), passing(out));
  });
}

/** No events, and no end. */
export function never<T = never>(): Stream<T> {
  return source('never', ignore);
}

/** The whole numbers from `first` to `last`, both included, upward or downward. */
export function range(first: number, last: number): Stream<number> {
  checkInteger('first', first);
  checkInteger('last', last);
  const step = last < first ? -1 : 1;
  return new Stream(
    fromIterable('range', {
      *[Symbol.iterator]() {
        for (let value = first; value !== last + step; value += step) yield value;
      },
    }),
  );
}

/** `value` after `delay` milliseconds, and then the end. */
export function timer<T>(value: T, delay: number): Stream<T> {
  checkDuration('delay', delay);
  return source('timer', (out) =>
    new Timer(out, () => {
      out.emit(value);
      out.emitDone();
    }).start(delay),
  );
}

/** The streams that `factory` gives, one after another: `count` of them, or without end. */
export function repeat<T>(factory: (index: number) => Stream<T>, count = Infinity): Stream<T> {
  checkFunction('factory', factory);
  checkCount('count', count);
  return source('repeat', (out) => {
    let index = 0;
    const next = (): void => {
      if (index === count) out.emitDone();
      else orFail(out, () => out.follow(factory(index++), passing(out, next)));
    };
    next();
  });
}

/** Follows `factory`'s stream to its first error, cancels it, and asks `onError` what to do. */
function attempt<T>(
  out: Subscription<T>,
  factory: () => Stream<T>,
  onError: (error: unknown) => void,
): void {
  orFail(out, () => {
    const input = out.follow(factory(), {
      data: (value) => out.emit(value),
      error(error): void {
        void input.cancel();
        orFail(out, () => onError(error));
      },
    });
  });
}

/**
 * Starts again after an error, up to `count` times. After that it emits each error that it met, and
 * ends.
 */
export function retry<T>(factory: () => Stream<T>, count = Infinity): Stream<T> {
  checkFunction('factory', factory);
  checkCount('count', count);
  return source('retry', (out) => {
    const errors: unknown[] = [];
    const onError = (error: unknown): void => {
      // With no limit the errors are never emitted, so they are not kept.
      if (count !== Infinity) errors.push(error);
      if (errors.length <= count) return attempt(out, factory, onError);
      for (const each of errors) out.emitError(each);
      out.emitDone();
    };
    attempt(out, factory, onError);
  });
}

/**
 * After an error, starts again when `notifier`'s stream gives a value. If that fails or ends first,
 * the stream ends with the error.
 */
export function retryWhen<T>(
  factory: () => Stream<T>,
  notifier: (error: unknown) => Stream<unknown>,
): Stream<T> {
  checkFunction('factory', factory);
  checkFunction('notifier', notifier);
  return source('retryWhen', (out) => {
    const onError = (error: unknown): void => {
      const giveUp = (...errors: unknown[]): void => {
        for (const each of new Set([error, ...errors])) out.emitError(each);
        out.emitDone();
      };
      const input = out.follow(notifier(error), {
        data(): void {
          void input.cancel();
          attempt(out, factory, onError);
        },
        error: giveUp,
        done: giveUp,
      });
    };
    attempt(out, factory, onError);
  });
}

/**
 * Makes a resource for each listener, and a stream from it. `dispose` runs when that stream ends or
 * is cancelled, and `done` waits for it.
 */
export function using<T, R>(
  acquire: () => R | PromiseLike<R>,
  factory: (resource: R) => Stream<T>,
  dispose: (resource: R) => unknown,
): Stream<T> {
  checkFunction('acquire', acquire);
  checkFunction('factory', factory);
  checkFunction('dispose', dispose);
  return source('using', (out) => {
    const acquiring = Promise.resolve(acquire());
    let input: Subscription<T> | undefined;
    acquiring.then(
      (resource) => {
        if (out.isFinished) return;
        orFail(out, () => {
          input = out.follow(factory(resource), passing(out));
        });
      },
      (error: unknown) => fail(out, error),
    );
    // The stream cleans up before its resource goes.
    out.own({
      release: () =>
        acquiring.then(
          (resource) => Promise.resolve(input?.cancel()).finally(() => dispose(resource)),
          ignore,
        ),
    });
  });
}
