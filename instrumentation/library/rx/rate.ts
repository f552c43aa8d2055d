import { checkDuration, checkStream } from '../streams/arguments';
import { Stream } from '../streams/stream';
import type { Subscription } from '../streams/subscription';
import type { Operator } from '../streams/types';
import { lasting, operator, until, type Timing } from './primitives';

/** Holds the latest value until it is let out. */
class Latest<T> {
  private slot: [T] | undefined;

  constructor(private readonly out: Subscription<T>) {
    out.held = (): T[] => this.slot ?? [];
  }

  set(value: T): void {
    this.slot = [value];
  }

  readonly flush = (): void => {
    const { slot } = this;
    this.slot = undefined;
    if (slot) this.out.emit(slot[0]);
  };

  readonly flushAndEnd = (): void => {
    this.flush();
    this.out.emitDone();
  };
}

function debouncing<T>(name: string, timing: Timing<T>): Operator<T> {
  return operator(name, (out) => {
    const latest = new Latest(out);
    const window = timing(out, latest.flush);
    return {
      data(value): void {
        latest.set(value);
        window.open(value);
      },
      done: latest.flushAndEnd,
    };
  });
}

/**
 * Emits a value once the stream that `window` gives for it has a value or ends, unless a newer
 * value came first.
 */
export function debounce<T>(window: (value: T) => Stream<unknown>): Operator<T> {
  return debouncing('debounce', until(window));
}

/** Emits a value once `duration` milliseconds have passed with no newer one. */
export function debounceTime<T>(duration: number): Operator<T> {
  return debouncing('debounceTime', lasting(duration));
}

export interface ThrottleOptions {
  /** Emit the value that opens a window. On by default. */
  leading?: boolean;
  /**
   * Emit the last value of a window when it closes. As in RxDart, a value that is alone in the
   * window in which the source ends is dropped. `audit` keeps it.
   */
  trailing?: boolean;
}

function throttling<T>(
  name: string,
  timing: Timing<T>,
  { leading = true, trailing = false }: ThrottleOptions,
  dropsLoneLast = true,
): Operator<T> {
  return operator(name, (out) => {
    const latest = new Latest(out);
    let isDone = false;
    // Whether the open window has had only the value that opened it.
    let isLone = false;
    const window = timing(out, () => {
      if (!isDone) latest.flush();
      else if (isLone && dropsLoneLast) out.emitDone();
      else latest.flushAndEnd();
    });
    return {
      data(value): void {
        const opens = !window.isOpen;
        isLone = opens;
        if (opens) window.open(value);
        if (opens && leading) out.emit(value);
        else if (trailing) latest.set(value);
      },
      done(): void {
        isDone = true;
        if (!window.isOpen) out.emitDone();
      },
    };
  });
}

/**
 * A value opens a window, which lasts until the stream that `window` gives has a value or ends.
 * Other values in it are dropped. The end waits for an open window.
 */
export function throttle<T>(
  window: (value: T) => Stream<unknown>,
  options: ThrottleOptions = {},
): Operator<T> {
  return throttling('throttle', until(window), options);
}

/** `throttle`, with windows of `duration` milliseconds. */
export function throttleTime<T>(duration: number, options: ThrottleOptions = {}): Operator<T> {
  return throttling('throttleTime', lasting(duration), options);
}

/** A value opens a window, and the latest value is emitted when that closes. */
export function audit<T>(window: (value: T) => Stream<unknown>): Operator<T> {
  return throttling('audit', until(window), { leading: false, trailing: true }, false);
}

/** `audit`, with windows of `duration` milliseconds. */
export function auditTime<T>(duration: number): Operator<T> {
  return throttling('auditTime', lasting(duration), { leading: false, trailing: true }, false);
}

function sampling<T>(name: string, trigger: () => Stream<unknown>): Operator<T> {
  return operator(name, (out) => {
    const latest = new Latest(out);
    let input: Subscription<unknown> | undefined;
    return {
      data(value): void {
        latest.set(value);
        input ??= out.follow(trigger(), { data: latest.flush, done: latest.flush });
      },
      done: latest.flushAndEnd,
    };
  });
}

/**
 * The latest value, if there is a new one, at each value of `trigger` and at the end. `trigger` is
 * listened to from the first value on.
 */
export function sample<T>(trigger: Stream<unknown>): Operator<T> {
  checkStream('trigger', trigger);
  return sampling('sample', () => trigger);
}

/** `sample`, every `period` milliseconds. */
export function sampleTime<T>(period: number): Operator<T> {
  checkDuration('period', period);
  return sampling('sampleTime', () => Stream.periodic(period));
}
