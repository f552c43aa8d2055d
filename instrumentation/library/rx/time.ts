import { checkCount, checkDuration, checkFunction } from '../streams/arguments';
import { timeoutErrors } from '../streams/errors';
import type { Stream } from '../streams/stream';
import { Timer } from '../streams/timer';
import type { Operator } from '../streams/types';
import { Inners, fail, holding, ignore, operator, source } from './primitives';

/** Emits each value `duration` milliseconds later. Errors are not delayed. */
export function delay<T>(duration: number): Operator<T> {
  checkDuration('duration', duration);
  return operator('delay', (out) => {
    const waiting = holding<T, T>(out);
    let isDone = false;
    const next = (): void => {
      out.emit(waiting.shift());
      if (isDone && waiting.length === 0) out.emitDone();
    };
    return {
      data(value): void {
        waiting.push(value);
        new Timer(out, next).start(duration);
      },
      done(): void {
        isDone = true;
        if (waiting.length === 0) out.emitDone();
      },
    };
  });
}

/** Emits each value when the stream that `select` gives for it has a value, or ends. */
export function delayWhen<T>(select: (value: T) => Stream<unknown>): Operator<T> {
  checkFunction('select', select);
  return operator('delayWhen', (out) => {
    const inners = new Inners(out, (value: T) =>
      source<T>('delayWhen', (inner) => {
        const finish = (): void => {
          inner.emit(value);
          inner.emitDone();
        };
        inner.held = (): number => 1;
        inner.follow(select(value), { data: finish, done: finish });
      }),
    );
    return { data: inners.add, done: inners.outerDone };
  });
}

/** Waits `duration` milliseconds before each value, so that they come at least that far apart. */
export function interval<T>(duration: number): Operator<T> {
  checkDuration('duration', duration);
  return operator('interval', (out) => {
    const waiting = holding<T, T>(out);
    let isDone = false;
    const timer = new Timer(out, () => {
      const value = waiting.shift();
      if (waiting.length > 0) timer.start(duration);
      out.emit(value);
      if (isDone && waiting.length === 0) out.emitDone();
    });
    return {
      data(value): void {
        waiting.push(value);
        if (!timer.isRunning) timer.start(duration);
      },
      done(): void {
        isDone = true;
        if (waiting.length === 0) out.emitDone();
      },
    };
  });
}

/** Starts a clock. Each call of the result gives the milliseconds since the call before. */
function startLaps(): () => number {
  let last = performance.now();
  return () => {
    const now = performance.now();
    const lap = now - last;
    last = now;
    return lap;
  };
}

/** Each value with the milliseconds since the one before it, or since the `listen`. */
export function timeInterval<T>(): Operator<T, { value: T; interval: number }> {
  return operator('timeInterval', (out) => {
    const lap = startLaps();
    return { data: (value) => out.emit({ value, interval: lap() }) };
  });
}

/** Each value with the time at which it came. */
export function timestamp<T>(): Operator<T, { value: T; timestamp: Date }> {
  return operator('timestamp', (out) => ({
    data: (value) => out.emit({ value, timestamp: new Date(Date.now()) }),
  }));
}

interface Limits {
  first?: number | undefined;
  between?: number | undefined;
  total?: (() => number) | undefined;
}

function limiting<T>(
  name: string,
  { first, between, total }: Limits,
  makeError: ReturnType<typeof timeoutErrors>,
): Operator<T> {
  return operator(name, (out) => {
    const expiring = (what: string): Timer<T> =>
      new Timer(out, () => fail(out, makeError(`The stream timed out ${what}`)));
    const beforeFirst = expiring('before its first value');
    const beforeNext = expiring('between two values');
    let hasValue = false;
    const stop = (): void => {
      beforeFirst.stop();
      beforeNext.stop();
    };
    const wait = (): void => {
      const limit = hasValue ? between : first;
      const timer = hasValue ? beforeNext : beforeFirst;
      stop();
      if (limit !== undefined) timer.start(limit);
    };
    if (total) expiring('before its end').start(total());
    wait();
    // A paused stream is not late.
    out.own({ pause: stop, resume: wait, release: ignore });
    return {
      data(value): void {
        hasValue = true;
        wait();
        out.emit(value);
      },
    };
  });
}

/**
 * Ends with a `TimeoutException` if the `first` value, the gap `between` two, or the `total` takes
 * more milliseconds than given.
 */
export function timeoutAfter<T>({
  first,
  between,
  total,
}: {
  first?: number;
  between?: number;
  total?: number;
}): Operator<T> {
  for (const [name, limit] of Object.entries({ first, between, total }))
    if (limit !== undefined) checkDuration(name, limit);
  return limiting(
    'timeoutAfter',
    { first, between, total: total === undefined ? undefined : (): number => total },
    timeoutErrors(timeoutAfter),
  );
}

/** Ends with a `TimeoutException` if the stream has not ended by `deadline`. */
export function timeoutAt<T>(deadline: Date): Operator<T> {
  const left = (): number => Math.max(0, Number(deadline) - Date.now());
  checkDuration('deadline', left());
  return limiting('timeoutAt', { total: left }, timeoutErrors(timeoutAt));
}

/**
 * When the source has ended, plays its values again with their timing: `count` more times, or
 * without end. It holds them all.
 */
export function repeatTimed<T>(count = Infinity): Operator<T> {
  checkCount('count', count);
  return operator('repeatTimed', (out) => {
    const recorded: [gap: number, value: T][] = [];
    const lap = startLaps();
    let played = 0;
    out.held = (): number => recorded.length;
    const timer = new Timer(out, () => {
      const [, value] = recorded[played % recorded.length] as [number, T];
      played++;
      out.emit(value);
      if (!out.isHeld) next();
    });
    const next = (): void => {
      if (recorded.length === 0 || played >= recorded.length * count) return out.emitDone();
      const [gap] = recorded[played % recorded.length] as [number, T];
      timer.start(gap);
    };
    return {
      data(value): void {
        if (count > 0) recorded.push([lap(), value]);
        out.emit(value);
      },
      done(): void {
        next();
        out.own({ pause: () => timer.stop(), resume: next, release: ignore });
      },
    };
  });
}
