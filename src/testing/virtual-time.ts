import { setImmediate } from 'node:timers';
import { VirtualTimeScheduler } from '../../instrumentation/library/rx';

// Taken now, because a runner may fake it later.
const defer = setImmediate;
const afterMicrotasks = (): Promise<void> => new Promise((resolve) => defer(resolve));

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

type Callback = (...args: unknown[]) => void;

/** Timers that run on a virtual clock. */
class VirtualTimers {
  private readonly scheduler = new VirtualTimeScheduler();
  /** The function that cancels each pending timer, by its handle. */
  private readonly pending = new Map<unknown, () => void>();

  get now(): number {
    return this.scheduler.now;
  }

  get hasTimers(): boolean {
    return this.pending.size > 0;
  }

  set(run: () => void, delay: number, repeats: boolean): object {
    const handle = { ref: (): object => handle, unref: (): object => handle };
    // An interval of no length would keep the clock from moving.
    const wait = Math.max(delay, repeats ? 1 : 0);
    const schedule = (): void => {
      this.pending.set(handle, this.scheduler.schedule(fire, wait));
    };
    const fire = (): void => {
      if (repeats) schedule();
      else this.pending.delete(handle);
      run();
    };
    schedule();
    return handle;
  }

  /** Says whether the timer was a pending one of these. */
  clear(handle: unknown): boolean {
    this.pending.get(handle)?.();
    return this.pending.delete(handle);
  }

  async advance(duration: number): Promise<void> {
    const { scheduler } = this;
    const end = scheduler.now + duration;
    await afterMicrotasks();
    for (let fired = 0; (scheduler.nextDue ?? Infinity) <= end; fired++) {
      if (fired === MAX_TIMERS) {
        throw new RangeError(
          `More than ${MAX_TIMERS} timers fired in ${duration} virtual milliseconds.`,
        );
      }
      scheduler.runNext();
      await afterMicrotasks();
    }
    scheduler.advance(end - scheduler.now);
  }
}

/** Replaces the global timer functions. Returns the function that puts the real ones back. */
function replaceTimers(timers: VirtualTimers): () => void {
  const { setTimeout, setInterval, clearTimeout, clearInterval } = globalThis;
  const setter = (repeats: boolean) => {
    return (callback: Callback, delay = 0, ...args: unknown[]): object =>
      timers.set(() => callback(...args), delay, repeats);
  };
  const clear = (handle: NodeJS.Timeout): void => {
    // It may be a real timer from before.
    if (!timers.clear(handle)) clearTimeout(handle);
  };
  Object.assign(globalThis, {
    setTimeout: setter(false),
    setInterval: setter(true),
    clearTimeout: clear,
    clearInterval: clear,
  });
  return () => Object.assign(globalThis, { setTimeout, setInterval, clearTimeout, clearInterval });
}

/** Replaces `Date.now` and `performance.now`. Returns the function that puts the real ones back. */
function replaceClocks(timers: VirtualTimers): () => void {
  const dateNow = Date.now;
  const startedAt = Date.now();
  const ownNow = Object.getOwnPropertyDescriptor(performance, 'now');
  Date.now = (): number => startedAt + timers.now;
  Object.defineProperty(performance, 'now', {
    value: () => timers.now,
    configurable: true,
    writable: true,
  });
  return () => {
    Date.now = dateNow;
    if (ownNow) Object.defineProperty(performance, 'now', ownNow);
    else Reflect.deleteProperty(performance, 'now');
  };
}

/** Runs `body` with the global timers, `Date.now` and `performance.now` on a clock that moves only when it is told to. */
export async function withVirtualTime<R>(
  body: (clock: VirtualClock) => R | Promise<R>,
): Promise<R> {
  const timers = new VirtualTimers();
  const restoreTimers = replaceTimers(timers);
  const restoreClocks = replaceClocks(timers);
  try {
    return await body({
      get now(): number {
        return timers.now;
      },
      get hasTimers(): boolean {
        return timers.hasTimers;
      },
      advance: (duration) => timers.advance(duration),
    });
  } finally {
    restoreTimers();
    restoreClocks();
  }
}
