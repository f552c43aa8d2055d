import { setImmediate } from 'node:timers';
import { VirtualTimeScheduler } from '../../instrumentation/library/rx';

// Taken now, because a runner may fake it later.
const afterMicrotasks = (
  (defer) => (): Promise<void> =>
    new Promise((resolve) => defer(resolve))
)(setImmediate);

/** A stream that never stops would otherwise run for ever. */
const MAX_TIMERS = 100_000;

/** The clock of `withVirtualTime`. */
export interface VirtualClock {
  /** Milliseconds since the start. */
  readonly now: number;
  /** Whether any timer is set. */
  readonly hasTimers: boolean;
  /** Moves on by `duration` milliseconds. Microtasks run after each timer. */
  advance(duration: number): Promise<void>;
}

/** Runs `body` with the global timers, `Date.now` and `performance.now` on a clock that moves only when it is told to. */
export async function withVirtualTime<R>(
  body: (clock: VirtualClock) => R | Promise<R>,
): Promise<R> {
  const scheduler = new VirtualTimeScheduler();
  const callOffs = new Map<unknown, () => void>();
  const starter =
    (repeats: boolean) =>
    (callback: (...args: unknown[]) => void, delay = 0, ...args: unknown[]): object => {
      const handle = { ref: (): object => handle, unref: (): object => handle };
      const set = (): void =>
        void callOffs.set(
          handle,
          scheduler.schedule(
            () => {
              if (repeats) set();
              else callOffs.delete(handle);
              callback(...args);
            },
            Math.max(delay, Number(repeats)),
          ),
        );
      set();
      return handle;
    };
  const { setTimeout, setInterval, clearTimeout, clearInterval } = globalThis;
  const stop = (handle: NodeJS.Timeout): void => {
    (callOffs.get(handle) ?? ((): void => clearTimeout(handle)))();
    callOffs.delete(handle);
  };
  const [dateNow, startedAt] = [Date.now, Date.now()];
  const ownNow = Object.getOwnPropertyDescriptor(performance, 'now');
  Object.assign(globalThis, {
    setTimeout: starter(false),
    setInterval: starter(true),
    clearTimeout: stop,
    clearInterval: stop,
  });
  Date.now = (): number => startedAt + scheduler.now;
  Object.defineProperty(performance, 'now', {
    value: () => scheduler.now,
    configurable: true,
    writable: true,
  });
  try {
    return await body({
      get now(): number {
        return scheduler.now;
      },
      get hasTimers(): boolean {
        return callOffs.size > 0;
      },
      async advance(duration) {
        const end = scheduler.now + duration;
        await afterMicrotasks();
        for (let fired = 0; (scheduler.nextDue ?? Infinity) <= end; await afterMicrotasks()) {
          if (++fired > MAX_TIMERS)
            throw new RangeError(
              `More than ${MAX_TIMERS} timers fired in ${duration} virtual milliseconds.`,
            );
          scheduler.runNext();
        }
        scheduler.advance(end - scheduler.now);
      },
    });
  } finally {
    Object.assign(globalThis, { setTimeout, setInterval, clearTimeout, clearInterval });
    Date.now = dateNow;
    if (ownNow) Object.defineProperty(performance, 'now', ownNow);
    else Reflect.deleteProperty(performance, 'now');
  }
}
