import { checkFunction, checkStream } from '../streams/arguments';
import type { Stream } from '../streams/stream';
import type { Operator } from '../streams/types';
import { Inners, fail, operator } from './primitives';

function resuming<T, R>(name: string, recover: (error: unknown) => Stream<R>): Operator<T, T | R> {
  return operator(name, (out) => {
    const inners = new Inners(out, recover as (error: unknown) => Stream<T | R>);
    return { data: (value) => out.emit(value), error: inners.add, done: inners.outerDone };
  });
}

/**
 * Replaces each error with the events of the stream that `recover` gives. The source goes on beside
 * it.
 */
export function onErrorResume<T, R = T>(
  recover: (error: unknown) => Stream<R>,
): Operator<T, T | R> {
  checkFunction('recover', recover);
  return resuming('onErrorResume', recover);
}

/** Replaces each error with the events of `recovery`. */
export function onErrorResumeNext<T, R = T>(recovery: Stream<R>): Operator<T, T | R> {
  checkStream('recovery', recovery);
  return resuming('onErrorResumeNext', () => recovery);
}

/** Replaces each error with `value`. */
export function onErrorReturn<T, R = T>(value: R): Operator<T, T | R> {
  return operator('onErrorReturn', (out) => ({
    data: (each) => out.emit(each),
    error: () => out.emit(value),
  }));
}

/** Replaces each error with what `recover` returns. */
export function onErrorReturnWith<T, R = T>(recover: (error: unknown) => R): Operator<T, T | R> {
  checkFunction('recover', recover);
  return operator('onErrorReturnWith', (out) => ({
    data: (each) => out.emit(each),
    error: (error) => out.emit(recover(error)),
  }));
}

/** Ends the stream after its first error. */
export function closeOnError<T>(): Operator<T> {
  return operator('closeOnError', (out) => ({
    data: (value) => out.emit(value),
    error: (error) => fail(out, error),
  }));
}
