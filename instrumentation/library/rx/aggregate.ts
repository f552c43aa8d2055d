// Operators that give one value. `await stream.transform(max()).single` makes a promise of it.
import { checkFunction } from '../streams/arguments';
import { StateError } from '../streams/errors';
import type { Operator } from '../streams/types';
import { fail, operator, orFail } from './primitives';

/** The stream ended with no value, where one was needed. */
export class TooFewError extends StateError {
  override name = 'TooFewError';
}

/** The stream gave a second value, where only one was allowed. */
export class TooManyError extends StateError {
  override name = 'TooManyError';
}

function tooFew(): never {
  throw new TooFewError('No element');
}

function tooMany(): never {
  throw new TooManyError('Too many elements');
}

interface Fold<T, R> {
  /** Returns true when the result is known. */
  add(value: T): unknown;
  result(): R;
  size?(): number;
}

/** An error ends the stream with no result, unless `skipErrors` is set. */
function folding<T, R>(name: string, start: () => Fold<T, R>, skipErrors = false): Operator<T, R> {
  return operator(name, (out) => {
    const fold = start();
    const onError = (error: unknown): void => {
      if (!skipErrors) fail(out, error);
    };
    const done = (): void =>
      orFail(out, () => {
        out.emit(fold.result());
        out.emitDone();
      });
    out.held = fold.size;
    return {
      data(value): void {
        try {
          if (fold.add(value) === true) done();
        } catch (error) {
          onError(error);
        }
      },
      error: onError,
      done,
    };
  });
}

function natural<T>(a: T, b: T): number {
  if (a < b) return -1;
  return a > b ? 1 : 0;
}

function best<T>(name: string, compare: (a: T, b: T) => number, sign: number): Operator<T> {
  checkFunction('compare', compare);
  return folding(name, () => {
    let found: [T] | undefined;
    return {
      add(value): void {
        if (!found || compare(value, found[0]) * sign > 0) found = [value];
      },
      result: () => (found ?? tooFew())[0],
    };
  });
}

/** The largest value. With none, a `TooFewError`. */
export function max<T>(compare: (a: T, b: T) => number = natural): Operator<T> {
  return best('max', compare, 1);
}

/** The smallest value. With none, a `TooFewError`. */
export function min<T>(compare: (a: T, b: T) => number = natural): Operator<T> {
  return best('min', compare, -1);
}

export interface SumOptions<T> {
  /** The number to take from each value. */
  map?: (value: T) => number;
  /** Leave errors out. Otherwise the first one ends the stream. */
  skipErrors?: boolean;
}

function summing<T>(
  name: string,
  { map = Number, skipErrors }: SumOptions<T>,
  finish: (total: number, count: number) => number,
): Operator<T, number> {
  checkFunction('map', map);
  return folding(
    name,
    () => {
      let total = 0;
      let count = 0;
      return {
        add(value): void {
          total += map(value);
          count++;
        },
        result: () => finish(total, count),
      };
    },
    skipErrors,
  );
}

/** The sum of the values. */
export function sum<T>(options: SumOptions<T> = {}): Operator<T, number> {
  return summing('sum', options, (total) => total);
}

/** The mean of the values. With none, a `TooFewError`. */
export function average<T>(options: SumOptions<T> = {}): Operator<T, number> {
  return summing('average', options, (total, count) => (count > 0 ? total / count : tooFew()));
}

function mapping<T, K, V, E>(
  name: string,
  key: (value: T) => K,
  value: (value: T) => V,
  merge: (entry: E | undefined, value: V) => E,
): Operator<T, Map<K, E>> {
  checkFunction('key', key);
  checkFunction('value', value);
  return folding(name, () => {
    const map = new Map<K, E>();
    return {
      add(each): void {
        const at = key(each);
        map.set(at, merge(map.get(at), value(each)));
      },
      result: () => map,
      size: () => map.size,
    };
  });
}

const same = <T, V>(value: T): V => value as unknown as V;

/** A map from each key to its last value. */
export function toMap<T, K, V = T>(
  key: (value: T) => K,
  value: (value: T) => V = same,
): Operator<T, Map<K, V>> {
  return mapping('toMap', key, value, (_: V | undefined, last) => last);
}

/** A map from each key to the list of its values. */
export function toListMultimap<T, K, V = T>(
  key: (value: T) => K,
  value: (value: T) => V = same,
): Operator<T, Map<K, V[]>> {
  return mapping('toListMultimap', key, value, (list: V[] = [], each) => {
    list.push(each);
    return list;
  });
}

/** A map from each key to the set of its values. */
export function toSetMultimap<T, K, V = T>(
  key: (value: T) => K,
  value: (value: T) => V = same,
): Operator<T, Map<K, Set<V>>> {
  return mapping('toSetMultimap', key, value, (set: Set<V> = new Set(), each) => set.add(each));
}

function picking<T, R>(
  name: string,
  ifNone: () => R,
  stopsAt: number,
  ifSeveral?: () => R,
): Operator<T, T | R> {
  checkFunction('orElse', ifNone);
  return folding(name, () => {
    let count = 0;
    let last: T;
    return {
      add(value): boolean {
        last = value;
        count++;
        return count === stopsAt;
      },
      result(): T | R {
        if (count === 0) return ifNone();
        return count > 1 && ifSeveral ? ifSeveral() : last;
      },
    };
  });
}

/** The first value, or else what `orElse` gives. Without that, a `TooFewError`. */
export function firstOrElse<T, R = never>(orElse: () => R = tooFew): Operator<T, T | R> {
  return picking('firstOrElse', orElse, 1);
}

/** The last value, or else what `orElse` gives. Without that, a `TooFewError`. */
export function lastOrElse<T, R = never>(orElse: () => R = tooFew): Operator<T, T | R> {
  return picking('lastOrElse', orElse, Infinity);
}

/**
 * The only value, or else what `tooFew` or `tooMany` gives. Without those, a `TooFewError` or a
 * `TooManyError`.
 */
export function singleOrElse<T, R = never>(
  options: { tooFew?: () => R; tooMany?: () => R } = {},
): Operator<T, T | R> {
  return picking('singleOrElse', options.tooFew ?? tooFew, 2, options.tooMany ?? tooMany);
}

/** The first value, or else `value`. */
export function firstOrDefault<T, D = T>(value: D): Operator<T, T | D> {
  return picking('firstOrDefault', () => value, 1);
}

/** The last value, or else `value`. */
export function lastOrDefault<T, D = T>(value: D): Operator<T, T | D> {
  return picking('lastOrDefault', () => value, Infinity);
}

/** The only value, or `value` where there are none or several. */
export function singleOrDefault<T, D = T>(value: D): Operator<T, T | D> {
  return picking(
    'singleOrDefault',
    () => value,
    2,
    () => value,
  );
}
