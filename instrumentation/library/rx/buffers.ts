import { checkCount, checkDuration, checkFunction, checkStream } from '../streams/arguments';
import { Stream } from '../streams/stream';
import type { Subscription } from '../streams/subscription';
import { Timer } from '../streams/timer';
import type { Operator } from '../streams/types';
import { operator } from './primitives';

/** The values that have been gathered so far. */
interface Batch<T> {
  values: T[];
  /** Emits them, and keeps the last `overlap`. */
  flush(overlap?: number): void;
}

/** Says when a batch is emitted. Returns what to do with each value. */
interface Policy<T> {
  start<R>(batch: Batch<T>, out: Subscription<R>): (value: T) => void;
  /** Whether the last batch is emitted even when it is empty, if there ever was a value. */
  readonly endsWithEmpty?: boolean;
}

function batching<T, R>(name: string, policy: Policy<T>, wrap: (values: T[]) => R): Operator<T, R> {
  return operator(name, (out) => {
    const batch: Batch<T> = {
      values: [],
      flush(overlap = 0): void {
        const { values } = batch;
        batch.values = values.slice(values.length - overlap);
        out.emit(wrap(values));
      },
    };
    out.held = (): T[] => batch.values;
    const add = policy.start(batch, out);
    let hasStarted = false;
    return {
      data(value): void {
        hasStarted = true;
        add(value);
      },
      done(): void {
        if (batch.values.length > 0 || (policy.endsWithEmpty && hasStarted)) batch.flush();
        out.emitDone();
      },
    };
  });
}

/** The trigger is listened to from the first value on. */
function byTrigger<T>(trigger: () => Stream<unknown>): Policy<T> {
  return {
    endsWithEmpty: true,
    start(batch, out) {
      let input: Subscription<unknown> | undefined;
      return (value) => {
        batch.values.push(value);
        input ??= out.follow(trigger(), { data: () => batch.flush(), done: () => batch.flush() });
      };
    },
  };
}

function byTime<T>(period: number): Policy<T> {
  checkDuration('period', period);
  return byTrigger(() => Stream.periodic(period));
}

function byCount<T>(count: number, every: number): Policy<T> {
  checkCount('count', count, 1);
  checkCount('startEvery', every, 1);
  return {
    start(batch, out) {
      let toSkip = 0;
      out.limit = count === Infinity ? undefined : count;
      return (value) => {
        if (toSkip > 0) {
          toSkip--;
          return;
        }
        batch.values.push(value);
        if (batch.values.length < count) return;
        toSkip = every - count;
        batch.flush(Math.max(0, count - every));
      };
    },
  };
}

function byTest<T>(test: (value: T) => boolean): Policy<T> {
  checkFunction('test', test);
  return {
    start: (batch) => (value) => {
      batch.values.push(value);
      if (test(value)) batch.flush();
    },
  };
}

const asList = <T>(values: T[]): T[] => values;
const asStream = <T>(values: T[]): Stream<T> => Stream.fromIterable(values);

/**
 * Gathers values, and emits them as a list at each value of `trigger`, at its end, and at the
 * source's end.
 */
export function buffer<T>(trigger: Stream<unknown>): Operator<T, T[]> {
  checkStream('trigger', trigger);
  return batching(
    'buffer',
    byTrigger(() => trigger),
    asList,
  );
}

/**
 * Lists of `count` values. A new one starts every `startEvery` values, so lists may overlap or
 * leave gaps.
 */
export function bufferCount<T>(count: number, startEvery = count): Operator<T, T[]> {
  return batching('bufferCount', byCount(count, startEvery), asList);
}

/** Lists that each end with a value that passes. */
export function bufferTest<T>(test: (value: T) => boolean): Operator<T, T[]> {
  return batching('bufferTest', byTest(test), asList);
}

/** A list every `period` milliseconds, from the first value on. */
export function bufferTime<T>(period: number): Operator<T, T[]> {
  return batching('bufferTime', byTime(period), asList);
}

/** `buffer`, with a stream in place of each list. */
export function window<T>(trigger: Stream<unknown>): Operator<T, Stream<T>> {
  checkStream('trigger', trigger);
  return batching(
    'window',
    byTrigger(() => trigger),
    asStream,
  );
}

/** `bufferCount`, with a stream in place of each list. */
export function windowCount<T>(count: number, startEvery = count): Operator<T, Stream<T>> {
  return batching('windowCount', byCount(count, startEvery), asStream);
}

/** `bufferTest`, with a stream in place of each list. */
export function windowTest<T>(test: (value: T) => boolean): Operator<T, Stream<T>> {
  return batching('windowTest', byTest(test), asStream);
}

/** `bufferTime`, with a stream in place of each list. */
export function windowTime<T>(period: number): Operator<T, Stream<T>> {
  return batching('windowTime', byTime(period), asStream);
}

/**
 * Emits a list, never an empty one, when `trigger` gives a value, when it has `maxLength` values,
 * or when its first is `maxAge` milliseconds old.
 */
export function bufferBounded<T>({
  trigger,
  maxLength = Infinity,
  maxAge,
}: {
  trigger?: Stream<unknown>;
  maxLength?: number;
  maxAge?: number;
}): Operator<T, T[]> {
  checkCount('maxLength', maxLength, 1);
  if (maxAge !== undefined) checkDuration('maxAge', maxAge);
  return batching(
    'bufferBounded',
    {
      start(batch, out) {
        const flush = (): void => {
          timer.stop();
          if (batch.values.length > 0) batch.flush();
        };
        const timer = new Timer(out, flush);
        if (trigger) out.follow(trigger, { data: flush, done: flush });
        return (value) => {
          batch.values.push(value);
          if (batch.values.length >= maxLength) flush();
          else if (maxAge !== undefined && !timer.isRunning) timer.start(maxAge);
        };
      },
    },
    asList<T>,
  );
}

/**
 * Lists whose weights add up to at most `limit`, of at most `maxAmount` values. A value that is
 * heavier by itself gets a list of its own.
 */
export function accumulateBy<T>(
  limit: number,
  weigher: (value: T) => number,
  { maxAmount = Infinity } = {},
): Operator<T, T[]> {
  if (!(limit > 0)) throw new RangeError(`'limit' must be above 0, but is ${String(limit)}.`);
  checkFunction('weigher', weigher);
  checkCount('maxAmount', maxAmount, 1);
  return batching(
    'accumulateBy',
    {
      start(batch) {
        let total = 0;
        return (value) => {
          const weight = weigher(value);
          if (batch.values.length > 0 && total + weight > limit) batch.flush();
          total = (batch.values.length > 0 ? total : 0) + weight;
          batch.values.push(value);
          if (batch.values.length >= maxAmount || total >= limit) batch.flush();
        };
      },
    },
    asList<T>,
  );
}

/** Each value with the one before it. */
export function pairwise<T>(): Operator<T, [previous: T, next: T]> {
  return operator('pairwise', (out) => {
    let previous: [T] | undefined;
    return {
      data(value): void {
        const before = previous;
        previous = [value];
        if (before) out.emit([before[0], value]);
      },
    };
  });
}
