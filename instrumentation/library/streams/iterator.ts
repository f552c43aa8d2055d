import { DONE, Failure, type StreamEvent } from './events';
import { listenTo } from './listen';
import { deferred, soon, type Deferred } from './microtask';
import { Queue } from './queue';
import type { Stream } from './stream';
import type { Subscription } from './subscription';

const FINISHED: IteratorReturnResult<undefined> = { done: true, value: undefined };

/**
 * `for await`. The stream is paused while the loop's body awaits, and cancelled when the loop is
 * left.
 */
export class StreamIterator<T> implements AsyncIterableIterator<T> {
  private subscription: Subscription<T> | undefined;
  private readonly requests = new Queue<Deferred<IteratorResult<T>>>();
  /** What a synchronous source delivered before the pause took hold. */
  private readonly unasked = new Queue<StreamEvent<T>>();
  private isFinished = false;

  constructor(private readonly stream: Stream<T>) {}

  [Symbol.asyncIterator](): this {
    return this;
  }

  next(): Promise<IteratorResult<T>> {
    if (this.isFinished) return Promise.resolve(FINISHED);
    const request = deferred<IteratorResult<T>>();
    this.requests.push(request);
    if (this.unasked.length > 0) this.answer(this.unasked.shift());
    else if (this.subscription) this.subscription.resume();
    else this.listen();
    return request.promise;
  }

  async return(): Promise<IteratorResult<T>> {
    this.finish();
    await this.subscription?.cancel();
    return FINISHED;
  }

  private listen(): void {
    const onError = (error: unknown): void => this.receive(new Failure(error));
    const options = { onError, onDone: (): void => this.receive(DONE), cancelOnError: true };
    const how = {
      entry: this.next,
      method: 'for await',
      handler: undefined,
      waits: 'done' as const,
    };
    this.subscription = listenTo(this.stream, (value) => this.receive(value), options, how);
  }

  private receive(event: StreamEvent<T>): void {
    if (this.requests.length === 0) {
      this.unasked.push(event);
      return this.pauseIfUnasked();
    }
    this.answer(event);
    // This runs after the loop's body, so a body that awaits nothing causes no pause.
    soon(this.pauseIfUnasked);
  }

  private readonly pauseIfUnasked = (): void => {
    if (this.requests.length === 0 && !this.subscription?.isPaused) this.subscription?.pause();
  };

  private answer(event: StreamEvent<T>): void {
    if (event === DONE) return this.finish();
    const request = this.requests.shift();
    if (!(event instanceof Failure)) return request.resolve({ done: false, value: event });
    request.reject(event.error);
    this.finish();
  }

  private finish(): void {
    this.isFinished = true;
    this.unasked.clear();
    while (this.requests.length > 0) this.requests.shift().resolve(FINISHED);
  }
}
