// What operators are made of. A `Subscription` pauses and releases all that it follows or owns, so
// these, and the operators above them, say only what happens to events.
import { checkDuration, checkFunction, checkStream } from '../streams/arguments';
import { Queue } from '../streams/queue';
import { stage } from '../streams/stages';
import { Stream } from '../streams/stream';
import type { Subscription } from '../streams/subscription';
import { Timer } from '../streams/timer';
import type { Handlers, Operator } from '../streams/types';

export { ignore } from '../streams/subscription';

export const itself = <T>(stream: Stream<T>): Stream<T> => stream;

/** An operator with one input. `setUp` runs for each listener. */
export function operator<T, R = T>(
  name: string,
  setUp: (out: Subscription<R>) => Handlers<T>,
): Operator<T, R> {
  return (source) => new Stream(stage(name, source, setUp));
}

/**
 * A stream whose `connect` follows any number of inputs. What `connect` throws ends the stream with
 * that error.
 */
export function source<T>(
  name: string,
  connect: (out: Subscription<T>) => void,
  isBroadcast = false,
): Stream<T> {
  return new Stream({
    name,
    isBroadcast,
    connect: (out): void => out.shield(() => orFail(out, () => connect(out))),
  });
}

export function fail<T>(out: Subscription<T>, error: unknown): void {
  out.emitError(error);
  out.emitDone();
}

export function orFail<T>(out: Subscription<T>, work: () => void): void {
  try {
    work();
  } catch (error) {
    fail(out, error);
  }
}

/** The handlers of an input whose values go straight through. */
export function passing<T>(out: Subscription<T>, done?: () => void): Handlers<T> {
  return { data: (value) => out.emit(value), done };
}

/** A queue whose length shows as the subscription's pending events. */
export function holding<T, R>(out: Subscription<R>): Queue<T> {
  const queue = new Queue<T>();
  out.held = (): Queue<T> => queue;
  return queue;
}

/** What a flattening operator does with a value that comes while `limit` inner streams run. */
export type Overflow = 'queue' | 'drop' | 'switch';

/**
 * Runs inner streams. The output ends when `outerDone` has been called, and all of them have ended.
 */
export class Inners<T, R> {
  hasOneEnded = false;
  private readonly waiting: Queue<T> | undefined;
  private newest: Subscription<R> | undefined;
  private running = 0;
  private isOuterDone = false;
  private readonly handlers: Handlers<R>;

  constructor(
    private readonly out: Subscription<R>,
    private readonly project: (value: T) => Stream<R>,
    private readonly limit = Infinity,
    private readonly overflow: Overflow = 'queue',
  ) {
    this.waiting = overflow === 'queue' && limit < Infinity ? holding(out) : undefined;
    this.handlers = passing(out, () => this.innerDone());
  }

  readonly add = (value: T): void => {
    if (this.running < this.limit) return this.start(value);
    if (this.overflow !== 'switch') return this.waiting?.push(value);
    this.running--;
    this.newest?.release()?.catch((error: unknown) => this.out.emitError(error));
    this.start(value);
  };

  readonly outerDone = (): void => {
    this.isOuterDone = true;
    if (this.running === 0) this.out.emitDone();
  };

  private start(value: T): void {
    const inner = this.project(value);
    checkStream('what the function returns', inner);
    this.newest = this.out.follow(inner, this.handlers);
    this.running++;
  }

  private innerDone(): void {
    this.running--;
    this.hasOneEnded = true;
    while (this.waiting?.length && this.running < this.limit && !this.out.isFinished) {
      try {
        this.start(this.waiting.shift());
      } catch (error) {
        this.out.emitError(error);
      }
    }
    if (this.isOuterDone) this.outerDone();
  }
}

/** A stretch of time that a value opens. Opening it again starts it afresh. */
export interface Window<T> {
  readonly isOpen: boolean;
  open(value: T): void;
}

/** Makes one listener's window. */
export type Timing<T> = <R>(out: Subscription<R>, onClose: () => void) => Window<T>;

export function lasting<T>(duration: number): Timing<T> {
  checkDuration('duration', duration);
  return (out, onClose) => {
    const timer = new Timer(out, onClose);
    return {
      get isOpen(): boolean {
        return timer.isRunning;
      },
      open(): void {
        timer.start(duration);
      },
    };
  };
}

/** The window closes at the first value, or the end, of the stream that `select` gives. */
export function until<T>(select: (value: T) => Stream<unknown>): Timing<T> {
  checkFunction('window', select);
  return (out, onClose) => {
    let input: Subscription<unknown> | undefined;
    const stop = (): void => {
      void input?.cancel();
      input = undefined;
    };
    const close = (): void => {
      stop();
      onClose();
    };
    return {
      get isOpen(): boolean {
        return input !== undefined;
      },
      open(value): void {
        stop();
        input = out.follow(select(value), { data: close, done: close });
      },
    };
  };
}
