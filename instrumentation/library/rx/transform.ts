import { checkFunction, checkStream } from '../streams/arguments';
import { SingleChannel } from '../streams/single-channel';
import { Stream } from '../streams/stream';
import type { Operator } from '../streams/types';
import { operator, passing, source } from './primitives';

/** Replaces each value with `value`. */
export function mapTo<T, R>(value: R): Operator<T, R> {
  return operator('mapTo', (out) => ({ data: () => out.emit(value) }));
}

/** Converts each value, given its index. */
export function mapIndexed<T, R>(convert: (index: number, value: T) => R): Operator<T, R> {
  checkFunction('convert', convert);
  return operator('mapIndexed', (out) => {
    let index = 0;
    return { data: (value) => out.emit(convert(index++, value)) };
  });
}

/** Like `fold`, and emits each result on the way. */
export function scan<T, R>(
  combine: (result: R, value: T, index: number) => R,
  initial: R,
): Operator<T, R> {
  checkFunction('combine', combine);
  return operator('scan', (out) => {
    let result = initial;
    let index = 0;
    return {
      data(value): void {
        result = combine(result, value, index++);
        out.emit(result);
      },
    };
  });
}

/** The values of one key. It buffers them until it is listened to. */
export type GroupedStream<K, T> = Stream<T> & { readonly key: K };

/**
 * Splits the values into one stream for each key. All end when the source does, or when it is
 * cancelled.
 */
export function groupBy<T, K>(keyOf: (value: T) => K): Operator<T, GroupedStream<K, T>> {
  checkFunction('keyOf', keyOf);
  return operator('groupBy', (out) => {
    const groups = new Map<K, SingleChannel<T>>();
    const closeAll = (): void => {
      for (const group of groups.values()) void group.close();
    };
    out.own({ release: closeAll });
    return {
      data(value): void {
        const key = keyOf(value);
        const known = groups.get(key);
        const group = known ?? new SingleChannel<T>('groupBy', {}, true);
        if (!known) groups.set(key, group);
        group.add(value);
        if (!known) out.emit(Object.assign(new Stream(group), { key }));
      },
      done(): void {
        closeAll();
        out.emitDone();
      },
    };
  });
}

/** An event, as a value. */
export type Notification<T> =
  | { readonly kind: 'data'; readonly value: T }
  | { readonly kind: 'error'; readonly error: unknown }
  | { readonly kind: 'done' };

/** Turns each event, errors and the end too, into a value. */
export function materialize<T>(): Operator<T, Notification<T>> {
  return operator('materialize', (out) => ({
    data: (value) => out.emit({ kind: 'data', value }),
    error: (error) => out.emit({ kind: 'error', error }),
    done(): void {
      out.emit({ kind: 'done' });
      out.emitDone();
    },
  }));
}

/** Undoes `materialize`. */
export function dematerialize<T>(): Operator<Notification<T>, T> {
  return operator('dematerialize', (out) => ({
    data(event): void {
      if (event.kind === 'data') out.emit(event.value);
      else if (event.kind === 'error') out.emitError(event.error);
      else out.emitDone();
    },
  }));
}

function starting<T>(name: string, values: Iterable<T>): Operator<T> {
  const list = [...values];
  return (rest) =>
    source(
      name,
      (out) => {
        for (const value of list) out.emit(value);
        out.follow(rest, passing(out));
      },
      rest.isBroadcast,
    );
}

function ending<T>(name: string, values: Iterable<T>): Operator<T> {
  const list = [...values];
  return operator(name, (out) =>
    passing(out, () => {
      for (const value of list) out.emit(value);
      out.emitDone();
    }),
  );
}

/** Gives `value` first. */
export function startWith<T, S = T>(value: S): Operator<T, T | S> {
  return starting<T | S>('startWith', [value]) as unknown as Operator<T, T | S>;
}

/** Gives `values` first. */
export function startWithMany<T>(values: Iterable<T>): Operator<T> {
  return starting('startWithMany', values);
}

/** Gives `value` last. */
export function endWith<T, E = T>(value: E): Operator<T, T | E> {
  return ending<T | E>('endWith', [value]) as unknown as Operator<T, T | E>;
}

/** Gives `values` last. */
export function endWithMany<T>(values: Iterable<T>): Operator<T> {
  return ending('endWithMany', values);
}

function orElse<T, O>(name: string, fallback: () => Stream<O>): Operator<T, T | O> {
  return operator(name, (out) => {
    let isEmpty = true;
    return {
      data(value): void {
        isEmpty = false;
        out.emit(value);
      },
      done(): void {
        if (isEmpty) out.follow(fallback(), { data: (value) => out.emit(value) });
        else out.emitDone();
      },
    };
  });
}

/** Gives `value` if the source ends with none. */
export function defaultIfEmpty<T, D = T>(value: D): Operator<T, T | D> {
  return orElse('defaultIfEmpty', () => Stream.value(value));
}

/** Goes on with `fallback` if the source ends with no value. */
export function switchIfEmpty<T, O = T>(fallback: Stream<O>): Operator<T, T | O> {
  checkStream('fallback', fallback);
  return orElse('switchIfEmpty', () => fallback);
}

/** Several operators as one, left to right. */
export function compose<T, A, B>(a: Operator<T, A>, b: Operator<A, B>): Operator<T, B>;
export function compose<T, A, B, C>(
  a: Operator<T, A>,
  b: Operator<A, B>,
  c: Operator<B, C>,
): Operator<T, C>;
export function compose<T, A, B, C, D>(
  a: Operator<T, A>,
  b: Operator<A, B>,
  c: Operator<B, C>,
  d: Operator<C, D>,
): Operator<T, D>;
export function compose<T>(...operators: Operator<T>[]): Operator<T>;
export function compose<T>(...operators: Operator<T>[]): Operator<T> {
  operators.forEach((each) => checkFunction('operator', each));
  return (stream) => stream.transform(...operators);
}
