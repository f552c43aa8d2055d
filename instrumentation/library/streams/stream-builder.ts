import { StateError } from './errors';
import { listenTo } from './listen';
import type { Stream } from './stream';
import type { StreamSubscription } from './types';

/** What a stream has last given. */
export interface AsyncSnapshot<T> {
  readonly connectionState: 'none' | 'waiting' | 'active' | 'done';
  readonly hasData: boolean;
  readonly data: T | undefined;
  readonly hasError: boolean;
  readonly error: unknown;
}

/**
 * Flutter's `StreamBuilder`, without a UI. For React: `useSyncExternalStore(builder.subscribe,
 * builder.getSnapshot)`.
 */
export class StreamBuilder<T> implements Disposable {
  private current: AsyncSnapshot<T>;
  private source: Stream<T> | undefined;
  private subscription: StreamSubscription<T> | undefined;
  private readonly observers = new Set<() => void>();
  private isDisposed = false;

  /** It listens at once. */
  constructor({ stream, ...options }: { stream?: Stream<T> | undefined; initialData?: T } = {}) {
    this.current = {
      connectionState: 'none',
      hasData: 'initialData' in options,
      data: options.initialData,
      hasError: false,
      error: undefined,
    };
    this.stream = stream;
  }

  /** A new object after each change, and the same one until then. */
  get snapshot(): AsyncSnapshot<T> {
    return this.current;
  }

  /**
   * Setting another cancels the last. The snapshot keeps its data until the new one gives an event.
   */
  get stream(): Stream<T> | undefined {
    return this.source;
  }

  set stream(stream: Stream<T> | undefined) {
    if (this.isDisposed) throw new StateError('This StreamBuilder is disposed.');
    if (stream === this.source) return;
    void this.subscription?.cancel();
    this.source = stream;
    this.subscription = stream && this.listen(stream);
    this.change({ connectionState: stream ? 'waiting' : 'none' });
  }

  /** `snapshot`, as a function. */
  readonly getSnapshot = (): AsyncSnapshot<T> => this.current;

  /** Calls `onChange` after each change, until the returned function is called. */
  readonly subscribe = (onChange: () => void): (() => void) => {
    const observer = (): void => onChange();
    this.observers.add(observer);
    return () => {
      this.observers.delete(observer);
    };
  };

  /** Cancels the subscription. */
  dispose(): void {
    this.isDisposed = true;
    this.observers.clear();
    void this.subscription?.cancel();
  }

  [Symbol.dispose](): void {
    this.dispose();
  }

  private listen(stream: Stream<T>): StreamSubscription<T> {
    const connectionState = 'active';
    const onData = (data: T): void =>
      this.change({ connectionState, hasData: true, data, hasError: false, error: undefined });
    const onError = (error: unknown): void =>
      this.change({ connectionState, hasData: false, data: undefined, hasError: true, error });
    const onDone = (): void => this.change({ connectionState: 'done' });
    // The user's call is the one to the setter.
    const setter = Object.getOwnPropertyDescriptor(StreamBuilder.prototype, 'stream')?.set;
    const how = { entry: setter as () => void, method: 'StreamBuilder', handler: undefined };
    return listenTo(stream, onData, { onError, onDone }, how);
  }

  private change(change: Partial<AsyncSnapshot<T>>): void {
    this.current = { ...this.current, ...change };
    for (const observer of [...this.observers]) observer();
  }
}
