import { StateError } from './errors';
import { Failure } from './events';
import { listenTo } from './listen';
import { deferred } from './microtask';
import { SingleChannel } from './single-channel';
import { Stream } from './stream';
import type { Subscription } from './subscription';

/**
 * Splits a stream into copies that each get all of its events. It is paused only while all are, and
 * cancelled when all are and the splitter is closed.
 */
export class StreamSplitter<T> {
  private readonly branches = new Set<SingleChannel<T>>();
  /** The events so far, for branches that are yet to be made. `close` drops them. */
  private history: (T | Failure)[] | undefined = [];
  private subscription: Subscription<T> | undefined;
  private isDone = false;
  private readonly finished = deferred();

  constructor(private readonly source: Stream<T>) {}

  /** `count` copies of a stream. */
  static splitFrom<T>(source: Stream<T>, count = 2): Stream<T>[] {
    const splitter = new StreamSplitter(source);
    const copies = Array.from({ length: count }, () => splitter.split());
    void splitter.close();
    return copies;
  }

  /**
   * Another copy, from the first event on. Until `close`, the splitter keeps every event for this.
   */
  split(): Stream<T> {
    if (!this.history) throw new StateError('Cannot split after close.');
    const update = (): void => this.update();
    const onCancel = (): void => {
      this.branches.delete(branch);
      this.update();
    };
    const branch: SingleChannel<T> = new SingleChannel(
      'StreamSplitter',
      { onListen: update, onPause: update, onResume: update, onCancel },
      false,
    );
    for (const event of this.history) branch.add(event);
    if (this.isDone) void branch.close();
    this.branches.add(branch);
    return new Stream(branch);
  }

  /** Says that no more copies will be made. It resolves when all have ended or been cancelled. */
  close(): Promise<void> {
    this.history = undefined;
    this.update();
    return this.finished.promise;
  }

  private update(): void {
    if (!this.history && this.branches.size === 0)
      return this.finished.resolve(this.subscription?.cancel());
    const isWanted = [...this.branches].some((branch) => !branch.isPaused);
    const { subscription } = this;
    if (isWanted && subscription) subscription.resume();
    else if (isWanted) this.listen();
    else if (subscription && !subscription.isPaused) subscription.pause();
  }

  private listen(): void {
    const send = (event: T | Failure): void => {
      this.history?.push(event);
      for (const branch of this.branches) branch.add(event);
    };
    const onDone = (): void => {
      this.isDone = true;
      for (const branch of this.branches) void branch.close();
    };
    this.subscription = listenTo(
      this.source,
      send,
      { onError: (error) => send(new Failure(error)), onDone },
      { entry: this.update, method: 'StreamSplitter', handler: undefined },
    );
    this.subscription.held = (): number => this.history?.length ?? 0;
  }
}
