import { checkDuration } from './arguments';
import { DONE, Failure } from './events';
import { soon } from './microtask';
import type { Subscription } from './subscription';
import { Timer } from './timer';
import type { Recipe } from './types';

export function empty<T>(isBroadcast: boolean): Recipe<T> {
  return { name: 'empty', isBroadcast, connect: (out) => out.post(DONE) };
}

export function only<T>(name: string, event: T | Failure): Recipe<T> {
  return {
    name,
    isBroadcast: false,
    once: true,
    connect(out): void {
      out.post(event);
      out.post(DONE);
    },
  };
}

/**
 * The promises are handled from the start, so one that rejects before `listen` is not an unhandled
 * rejection.
 */
export function fromFutures<T>(name: string, futures: Iterable<PromiseLike<T>>): Recipe<T> {
  const early: (T | Failure)[] = [];
  let listener: Subscription<T> | undefined;
  let unsettled = 0;
  const settle = (event: T | Failure): void => {
    unsettled--;
    if (!listener) {
      early.push(event);
      return;
    }
    listener.offer(event);
    if (unsettled === 0) listener.emitDone();
  };
  for (const future of futures) {
    unsettled++;
    Promise.resolve(future).then(settle, (error: unknown) => settle(new Failure(error)));
  }
  return {
    name,
    isBroadcast: false,
    once: true,
    connect(out): void {
      listener = out;
      for (const event of early.splice(0)) out.post(event);
      if (unsettled === 0) out.post(DONE);
    },
  };
}

/** Pulls one value in each microtask, and none while paused. */
export function fromIterable<T>(name: string, values: Iterable<T>): Recipe<T> {
  if (typeof values?.[Symbol.iterator] !== 'function')
    throw new TypeError("'values' must be iterable.");
  return {
    name,
    isBroadcast: false,
    connect(out): void {
      let iterator: Iterator<T> | undefined;
      let isScheduled = false;
      const pull = (): void => {
        isScheduled = false;
        if (out.isFinished || out.isHeld) return;
        try {
          iterator ??= values[Symbol.iterator]();
          const step = iterator.next();
          if (!step.done) {
            out.emit(step.value);
            return schedule();
          }
        } catch (error) {
          out.emitError(error);
        }
        iterator = undefined;
        out.emitDone();
      };
      const schedule = (): void => {
        if (!isScheduled) soon(pull);
        isScheduled = true;
      };
      out.own({ resume: schedule, release: () => closeIterator(iterator) });
      schedule();
    },
  };
}

function closeIterator(iterator: Iterator<unknown> | undefined): Promise<void> | undefined {
  try {
    iterator?.return?.();
    return undefined;
  } catch (error) {
    return Promise.reject(error);
  }
}

/** A pause stops the clock: after it, the next tick takes only the time that was left. */
export function periodic<T>(period: number, compute: (tick: number) => T): Recipe<T> {
  checkDuration('period', period);
  return {
    name: 'periodic',
    isBroadcast: false,
    once: true,
    isTimer: true,
    connect(out): void {
      let ticks = 0;
      let due = performance.now() + period;
      let left = period;
      let isResuming = false;
      const timer: Timer<T> = new Timer(out, () => {
        if (isResuming) timer.repeat(period);
        isResuming = false;
        due = performance.now() + period;
        out.emit(compute(ticks++));
      }).repeat(period);
      out.own({
        pause(): void {
          left = Math.max(0, due - performance.now());
          timer.stop();
        },
        resume(): void {
          isResuming = true;
          due = performance.now() + left;
          timer.start(left);
        },
        release: () => undefined,
      });
    },
  };
}
