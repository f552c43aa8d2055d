import { checkCount, checkFunction, checkStream } from '../streams/arguments';
import type { Stream } from '../streams/stream';
import type { Operator } from '../streams/types';
import { holding, ignore, operator } from './primitives';

/** Drops a value that has come before. It remembers each value, or each `key`. */
export function distinctUnique<T>({
  key = (value: T): unknown => value,
}: { key?: (value: T) => unknown } = {}): Operator<T> {
  checkFunction('key', key);
  return operator('distinctUnique', (out) => {
    const seen = new Set<unknown>();
    out.held = (): number => seen.size;
    return {
      data(value): void {
        const sizeBefore = seen.size;
        seen.add(key(value));
        if (seen.size > sizeBefore) out.emit(value);
      },
    };
  });
}

/** Drops all values. Errors and the end pass. */
export function ignoreElements<T>(): Operator<T, never> {
  return operator('ignoreElements', () => ({ data: ignore }));
}

/** Keeps the values that pass a test which is also given their index. */
export function whereIndex<T>(test: (index: number, value: T) => boolean): Operator<T> {
  checkFunction('test', test);
  return operator('whereIndex', (out) => {
    let index = 0;
    return {
      data(value): void {
        if (test(index++, value)) out.emit(value);
      },
    };
  });
}

/**
 * The instances of a class, with `String`, `Number`, `Boolean` and `BigInt` standing for their
 * primitives.
 */
export type InstanceOf<C> = C extends StringConstructor
  ? string
  : C extends NumberConstructor
    ? number
    : C extends BooleanConstructor
      ? boolean
      : C extends BigIntConstructor
        ? bigint
        : C extends abstract new (...args: never[]) => infer I
          ? I
          : never;

/**
 * Keeps the instances of a class. `String`, `Number`, `Boolean` and `BigInt` also match their
 * primitives.
 */
export function whereType<
  T,
  C extends BigIntConstructor | (abstract new (...args: never[]) => unknown),
>(type: C): Operator<T, InstanceOf<C>> {
  checkFunction('type', type);
  return operator('whereType', (out) => ({
    data(value): void {
      if (value != null && Object(value) instanceof type) out.emit(value as InstanceOf<C>);
    },
  }));
}

/** All but the last `count` values. As in RxDart, it holds them until the end. */
export function skipLast<T>(count: number): Operator<T> {
  checkCount('count', count);
  return operator('skipLast', (out) => {
    const values = holding<T, T>(out);
    return {
      data: (value) => values.push(value),
      done(): void {
        while (values.length > count) out.emit(values.shift());
        out.emitDone();
      },
    };
  });
}

/** The last `count` values, at the end. */
export function takeLast<T>(count: number): Operator<T> {
  checkCount('count', count);
  return operator('takeLast', (out) => {
    const values = holding<T, T>(out);
    out.limit = count === Infinity ? undefined : count;
    return {
      data(value): void {
        values.push(value);
        if (values.length > count) values.shift();
      },
      done(): void {
        while (values.length > 0) out.emit(values.shift());
        out.emitDone();
      },
    };
  });
}

/** Drops values until `notifier` gives one, or ends. */
export function skipUntil<T>(notifier: Stream<unknown>): Operator<T> {
  checkStream('notifier', notifier);
  return operator('skipUntil', (out) => {
    let isOpen = false;
    const open = (): void => {
      isOpen = true;
      void input.cancel();
    };
    const input = out.follow(notifier, { data: open, done: open });
    return {
      data(value): void {
        if (isOpen) out.emit(value);
      },
    };
  });
}

/** Ends when `notifier` gives a value, or ends. */
export function takeUntil<T>(notifier: Stream<unknown>): Operator<T> {
  checkStream('notifier', notifier);
  return operator('takeUntil', (out) => {
    out.follow(notifier, { data: () => out.emitDone() });
    return { data: (value) => out.emit(value) };
  });
}

/** Ends after the first value that fails. */
export function takeWhileInclusive<T>(test: (value: T) => boolean): Operator<T> {
  checkFunction('test', test);
  return operator('takeWhileInclusive', (out) => ({
    data(value): void {
      let passes = false;
      try {
        passes = test(value);
        out.emit(value);
      } catch (error) {
        out.emitError(error);
      }
      if (!passes) out.emitDone();
    },
  }));
}
