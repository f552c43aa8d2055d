import { checkFunction, checkNotEmpty, checkStream } from '../streams/arguments';
import { StateError } from '../streams/errors';
import type { Stream } from '../streams/stream';
import type { Subscription } from '../streams/subscription';
import type { Operator } from '../streams/types';
import { Inners, fail, ignore, itself, operator, passing, source } from './primitives';

/** A stream for each item of a tuple. */
export type Streams<V extends readonly unknown[]> = { readonly [K in keyof V]: Stream<V[K]> };

function listOf(streams: unknown): readonly Stream<unknown>[] {
  if (!Array.isArray(streams)) throw new TypeError("'streams' must be an array.");
  streams.forEach((stream, index) => checkStream(`streams[${index}]`, stream));
  return [...(streams as Stream<unknown>[])];
}

function flattened<T>(
  name: string,
  streams: readonly Stream<T>[],
  limit: number,
  isBroadcast = false,
): Stream<T> {
  const list = [...streams];
  return source(
    name,
    (out) => {
      const inners = new Inners(out, itself<T>, limit);
      // Streams that wait their turn are not events.
      out.held = undefined;
      list.forEach((stream) => inners.add(stream));
      inners.outerDone();
    },
    isBroadcast,
  );
}

/** The events of all the streams, as they come. */
export function merge<V extends readonly unknown[]>(streams: Streams<V>): Stream<V[number]> {
  return flattened('merge', listOf(streams), Infinity);
}

/** Each stream's events in turn. The next is listened to when the last has ended. */
export function concat<V extends readonly unknown[]>(streams: Streams<V>): Stream<V[number]> {
  return flattened('concat', listOf(streams), 1);
}

/** The source's events and those of `others`, as they come. */
export function mergeWith<T, O = T>(others: readonly Stream<O>[]): Operator<T, T | O> {
  return (first) =>
    flattened('mergeWith', listOf([first, ...others]), Infinity, first.isBroadcast) as Stream<
      T | O
    >;
}

/** The source's events, and then those of each of `others`. */
export function concatWith<T, O = T>(others: readonly Stream<O>[]): Operator<T, T | O> {
  return (first) =>
    flattened('concatWith', listOf([first, ...others]), 1, first.isBroadcast) as Stream<T | O>;
}

/** Like `concat`, but all are listened to at once. Each is paused until its turn. */
export function concatEager<V extends readonly unknown[]>(streams: Streams<V>): Stream<V[number]> {
  const list = listOf(streams);
  return source('concatEager', (out) => {
    const inputs: Subscription<unknown>[] = list.map((stream, index) =>
      out.follow(
        stream,
        passing(out, () =>
          index + 1 < list.length ? inputs[index + 1]?.resume() : out.emitDone(),
        ),
      ),
    );
    for (const input of inputs.slice(1)) input.pause();
    if (list.length === 0) out.emitDone();
  });
}

/** The latest value of each stream, whenever one gives a value, once all have. */
export function combineLatest<V extends readonly unknown[]>(streams: Streams<V>): Stream<V> {
  const list = checkNotEmpty('streams', listOf(streams));
  return source('combineLatest', (out) => {
    const latest = new Array<unknown>(list.length);
    let silent = list.length;
    let open = list.length;
    list.forEach((stream, index) =>
      out.follow(stream, {
        data(value): void {
          if (!(index in latest)) silent--;
          latest[index] = value;
          if (silent === 0) out.emit([...latest] as unknown as V);
        },
        done(): void {
          open--;
          if (open === 0) out.emitDone();
        },
      }),
    );
  });
}

/**
 * The last value of each stream, when all have ended. One that ends with no value is a
 * `StateError`.
 */
export function forkJoin<V extends readonly unknown[]>(streams: Streams<V>): Stream<V> {
  const list = checkNotEmpty('streams', listOf(streams));
  return source('forkJoin', (out) => {
    const last = new Array<unknown>(list.length);
    let open = list.length;
    list.forEach((stream, index) =>
      out.follow(stream, {
        data(value): void {
          last[index] = value;
        },
        done(): void {
          if (!(index in last)) return fail(out, new StateError('No element'));
          open--;
          if (open > 0) return;
          out.emit(last as unknown as V);
          out.emitDone();
        },
      }),
    );
  });
}

/** The events of the stream that is first to give a value, or to end. The others are cancelled. */
export function race<V extends readonly unknown[]>(streams: Streams<V>): Stream<V[number]> {
  const list = checkNotEmpty('streams', listOf(streams));
  return source('race', (out) => {
    const inputs = new Set<Subscription<unknown>>();
    const cancelAllBut = (winner: Subscription<unknown>): void => {
      for (const input of inputs) {
        if (input === winner) continue;
        inputs.delete(input);
        void input.cancel();
      }
    };
    for (const stream of list) {
      const input = out.follow(stream, {
        data(value): void {
          if (inputs.size > 1) cancelAllBut(input);
          out.emit(value);
        },
      });
      inputs.add(input);
    }
  });
}

/** An input that is ahead is paused, so that it holds back and does not pile up. */
function zipInto<R>(
  out: Subscription<R>,
  streams: readonly Stream<unknown>[],
  onRow: (row: unknown[]) => void,
): void {
  let row = new Array<unknown>(streams.length);
  let filled = 0;
  out.held = (): number => filled;
  const inputs = streams.map((stream, index) =>
    out.follow(stream, {
      data(value): void {
        row[index] = value;
        filled++;
        if (filled < streams.length) return inputs[index]?.pause();
        const full = row;
        row = new Array<unknown>(streams.length);
        filled = 0;
        try {
          onRow(full);
        } finally {
          inputs.forEach((input, other) => {
            if (other !== index) input.resume();
          });
        }
      },
    }),
  );
}

/** The first value of each stream, then the second of each, and so on, until one has no more. */
export function zip<V extends readonly unknown[]>(streams: Streams<V>): Stream<V> {
  const list = checkNotEmpty('streams', listOf(streams));
  return source('zip', (out) => zipInto(out, list, (row) => out.emit(row as unknown as V)));
}

/** Combines each value with the value of `other` that has the same index. */
export function zipWith<T, O, R>(
  other: Stream<O>,
  combine: (value: T, other: O) => R,
): Operator<T, R> {
  checkStream('other', other);
  checkFunction('combine', combine);
  return (first) =>
    source(
      'zipWith',
      (out) => zipInto(out, listOf([first, other]), ([a, b]) => out.emit(combine(a as T, b as O))),
      first.isBroadcast,
    );
}

/** Whether two streams give equal values, and the same errors, in the same order. */
export function sequenceEqual<A, B>(
  first: Stream<A>,
  second: Stream<B>,
  equals: (a: A, b: B) => boolean = Object.is,
): Stream<boolean> {
  return source('sequenceEqual', (out) => {
    let ahead: { kind: string; payload: unknown; side: number } | undefined;
    const inputs = listOf([first, second]).map((stream, side) => {
      const meet =
        (kind: string) =>
        (payload?: unknown): void => {
          if (!ahead) {
            ahead = { kind, payload, side };
            return inputs[side]?.pause();
          }
          const [a, b] = side === 0 ? [payload, ahead.payload] : [ahead.payload, payload];
          const isSame =
            kind === ahead.kind && (kind === 'data' ? equals(a as A, b as B) : Object.is(a, b));
          ahead = undefined;
          if (isSame && kind !== 'done') return inputs[1 - side]?.resume();
          out.emit(isSame);
          out.emitDone();
        };
      return out.follow(stream, { data: meet('data'), error: meet('error'), done: meet('done') });
    });
  });
}

/**
 * Combines each value with the latest of `other`. Values that come before `other` has one are
 * dropped.
 */
export function withLatestFrom<T, O, R>(
  other: Stream<O>,
  combine: (value: T, latest: O) => R,
): Operator<T, R> {
  checkStream('other', other);
  checkFunction('combine', combine);
  return operator('withLatestFrom', (out) => {
    let latest: [O] | undefined;
    const keep = (value: O): void => {
      latest = [value];
    };
    out.follow(other, { data: keep, done: ignore });
    return {
      data(value): void {
        if (latest) out.emit(combine(value, latest[0]));
      },
    };
  });
}
