import { checkCount, checkFunction } from '../streams/arguments';
import { Queue } from '../streams/queue';
import type { Stream } from '../streams/stream';
import type { Operator } from '../streams/types';
import { Inners, itself, operator, source, type Overflow } from './primitives';

function flattening<T, R>(
  name: string,
  project: (value: T) => Stream<R>,
  limit: number,
  overflow: Overflow,
): Operator<T, R> {
  checkFunction('project', project);
  checkCount('maxConcurrent', limit, 1);
  return operator(name, (out) => {
    const inners = new Inners(out, project, limit, overflow);
    return { data: inners.add, done: inners.outerDone };
  });
}

/**
 * Makes a stream of each value, and gives the events of all of them. Beyond `maxConcurrent`, values
 * wait their turn.
 */
export function flatMap<T, R>(
  project: (value: T) => Stream<R>,
  { maxConcurrent = Infinity } = {},
): Operator<T, R> {
  return flattening('flatMap', project, maxConcurrent, 'queue');
}

/** Like `flatMap`, for streams of lists. It gives each item. */
export function flatMapIterable<T, R>(
  project: (value: T) => Stream<Iterable<R>>,
  { maxConcurrent = Infinity } = {},
): Operator<T, R> {
  checkFunction('project', project);
  return flattening(
    'flatMapIterable',
    (value: T) => project(value).expand((items) => items),
    maxConcurrent,
    'queue',
  );
}

/** Makes a stream of each value, and cancels the one before it. */
export function switchMap<T, R>(project: (value: T) => Stream<R>): Operator<T, R> {
  return flattening('switchMap', project, 1, 'switch');
}

/** Makes a stream of a value, and drops the values that come until that stream has ended. */
export function exhaustMap<T, R>(project: (value: T) => Stream<R>): Operator<T, R> {
  return flattening('exhaustMap', project, 1, 'drop');
}

/** The events of each stream in a stream of streams. */
export function mergeAll<T>({ maxConcurrent = Infinity } = {}): Operator<Stream<T>, T> {
  return flattening('mergeAll', itself, maxConcurrent, 'queue');
}

/** The events of a stream of streams. Streams that come while one runs are dropped. */
export function exhaustAll<T>(): Operator<Stream<T>, T> {
  return flattening('exhaustAll', itself, 1, 'drop');
}

/**
 * The events of the latest stream in a stream of streams. As in RxDart, it ends when that has ended
 * and any inner stream has. `switchMap` waits for the last one.
 */
export function switchLatest<T>(streams: Stream<Stream<T>>): Stream<T> {
  return operator<Stream<T>, T>('switchLatest', (out) => {
    const inners = new Inners(out, itself<T>, 1, 'switch');
    return {
      data: inners.add,
      done: () => (inners.hasOneEnded ? out.emitDone() : inners.outerDone()),
    };
  })(streams);
}

/**
 * Runs up to `limit` calls at once, and pauses the source meanwhile. A call counts until its result
 * has been emitted.
 */
function concurrent<T, R>(
  name: string,
  limit: number,
  convert: (value: T) => R | PromiseLike<R>,
  isOrdered: boolean,
): Operator<T, R> {
  checkCount('limit', limit, 1);
  checkFunction('convert', convert);
  return (values) =>
    source(
      name,
      (out) => {
        const slots = new Queue<{ deliver?: () => void }>();
        let running = 0;
        let isDone = false;
        out.held = (): number => running;
        const finish = (deliver: () => void): void => {
          deliver();
          const wasFull = running === limit;
          running--;
          if (wasFull) input.resume();
          if (isDone && running === 0) out.emitDone();
        };
        const input = out.follow(values, {
          data(value): void {
            const slot: { deliver?: () => void } = {};
            if (isOrdered) slots.push(slot);
            running++;
            if (running === limit) input.pause();
            const settle = (deliver: () => void): void => {
              slot.deliver = deliver;
              if (!isOrdered) finish(deliver);
              while (slots.length > 0 && slots.at(0).deliver)
                finish(slots.shift().deliver as () => void);
            };
            new Promise<R>((resolve) => resolve(convert(value))).then(
              (result) => settle(() => out.emit(result)),
              (error: unknown) => settle(() => out.emitError(error)),
            );
          },
          done(): void {
            isDone = true;
            if (running === 0) out.emitDone();
          },
        });
      },
      values.isBroadcast,
    );
}

/**
 * Converts values at the same time, and gives the results as they finish. At `limit` calls, the
 * source is paused.
 */
export function parallelMap<T, R>(
  convert: (value: T) => R | PromiseLike<R>,
  { limit = Infinity } = {},
): Operator<T, R> {
  return concurrent('parallelMap', limit, convert, false);
}

/**
 * Converts up to `limit` values at the same time, and gives the results in the order of the values.
 */
export function semaphoreMap<T, R>(
  limit: number,
  convert: (value: T) => R | PromiseLike<R>,
): Operator<T, R> {
  return concurrent('semaphoreMap', limit, convert, true);
}
