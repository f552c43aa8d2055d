import { checkCount } from './arguments';
import { StateError } from './errors';
import { DONE, Failure } from './events';
import { listenTo } from './listen';
import { RESOLVED, deferred } from './microtask';
import { Queue } from './queue';
import { Stream } from './stream';
import type { Subscription } from './subscription';

/** Returns true when it has been answered. */
type Request = () => boolean;

/**
 * Pulls a stream's events on request. The stream is listened to at the first request, and paused
 * while there is none.
 */
export class StreamQueue<T> {
  /** How many events have been taken. */
  eventsDispatched = 0;
  private readonly events = new Queue<T | Failure>();
  private readonly requests = new Queue<Request>();
  private subscription: Subscription<T> | undefined;
  private isDone = false;
  private isClosed = false;

  constructor(private readonly source: Stream<T>) {}

  /** The next value. It rejects with the next error, or with a `StateError` at the end. */
  get next(): Promise<T> {
    return this.request(1, (): T => this.valueAt(0), 1);
  }

  /** `next`, without taking it. */
  get peek(): Promise<T> {
    return this.request(1, (): T => this.valueAt(0), 0);
  }

  /** Whether another event comes. */
  get hasNext(): Promise<boolean> {
    return this.request(1, () => this.events.length > 0, 0);
  }

  /**
   * The events that are left once earlier requests are answered. The queue takes no requests after
   * this.
   */
  get rest(): Stream<T> {
    const turn = this.request(0, () => undefined, 0);
    this.isClosed = true;
    return new Stream<T>({
      name: 'StreamQueue.rest',
      isBroadcast: false,
      once: true,
      connect: (out): void => {
        void turn.then(() => this.handOver(out));
      },
    });
  }

  /** The next `count` values, or fewer at the end. */
  take(count: number): Promise<T[]> {
    checkCount('count', count);
    return this.request(count, () => this.values(count), count);
  }

  /** `take`, without taking them. */
  lookAhead(count: number): Promise<T[]> {
    checkCount('count', count);
    return this.request(count, () => this.values(count), 0);
  }

  /** Drops the next `count` values. Gives how many were missing at the end. */
  skip(count: number): Promise<number> {
    checkCount('count', count);
    return this.request(count, () => count - this.values(count).length, count);
  }

  /**
   * Cancels the stream once earlier requests are answered. With `immediate`, they are answered as
   * if it had ended now.
   */
  cancel({ immediate = false } = {}): Promise<void> {
    const turn = this.request(0, () => undefined, 0);
    this.isClosed = true;
    if (immediate) {
      void this.subscription?.cancel().catch(() => undefined);
      this.receive(DONE);
    }
    return turn.then(() => this.subscription?.cancel() ?? RESOLVED);
  }

  private valueAt(index: number): T {
    if (index >= this.events.length) throw new StateError('No elements');
    const event = this.events.at(index);
    if (event instanceof Failure) throw event.error;
    return event;
  }

  private values(count: number): T[] {
    return Array.from({ length: Math.min(count, this.events.length) }, (_, index) =>
      this.valueAt(index),
    );
  }

  /**
   * `answer` runs when `needs` events are there, or an error among them, or the end. Then up to
   * `takes` of them go, and none after an error.
   */
  private request<R>(needs: number, answer: () => R, takes: number): Promise<R> {
    if (this.isClosed)
      throw new StateError('This queue has been cancelled, or has given away its rest.');
    const { promise, resolve, reject } = deferred<R>();
    let seen = 0;
    this.requests.push(() => {
      const available = Math.min(needs, this.events.length);
      while (seen < available && !(this.events.at(seen) instanceof Failure)) seen++;
      const hasFailed = seen < available;
      if (seen < needs && !hasFailed && !this.isDone) return false;
      try {
        resolve(answer());
      } catch (error) {
        reject(error);
      }
      const taken = Math.min(takes, hasFailed ? seen + 1 : seen);
      for (let count = 0; count < taken; count++) this.events.shift();
      this.eventsDispatched += taken;
      return true;
    });
    this.serve();
    return promise;
  }

  private receive(event: T | Failure | typeof DONE): void {
    if (event === DONE) this.isDone = true;
    else this.events.push(event);
    this.serve();
  }

  private serve(): void {
    while (this.requests.length > 0 && this.requests.at(0)()) this.requests.shift();
    const isWanted = this.requests.length > 0;
    const { subscription } = this;
    if (isWanted && subscription) subscription.resume();
    else if (isWanted) this.listen();
    else if (subscription && !subscription.isPaused) subscription.pause();
  }

  private listen(): void {
    const options = {
      onError: (error: unknown): void => this.receive(new Failure(error)),
      onDone: (): void => this.receive(DONE),
    };
    this.subscription = listenTo(this.source, (value) => this.receive(value), options, {
      entry: this.request,
      method: 'StreamQueue',
      handler: undefined,
      waits: 'event',
    });
    this.subscription.held = (): number => this.events.length;
  }

  private handOver(out: Subscription<T>): void {
    while (this.events.length > 0) out.post(this.events.shift());
    const { subscription } = this;
    if (this.isDone) return out.post(DONE);
    if (!subscription) {
      out.follow(this.source, { data: (value) => out.emit(value) });
      return;
    }
    subscription.onData((value) => out.emit(value));
    subscription.onError((error) => out.emitError(error));
    subscription.onDone(() => out.emitDone());
    out.own(subscription);
    subscription.resume();
  }
}
