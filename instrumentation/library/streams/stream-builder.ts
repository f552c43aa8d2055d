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

/** Flutter's, without a UI. For React: `useSyncExternalStore(builder.subscribe, builder.getSnapshot)`. */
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

  /** Setting another cancels the last. The snapshot keeps its data until the new one gives an event. */
  get stream(): Stream<T> | undefined {
    return this.source;
  }

  set stream(stream: Stream<T> | undefined) {
    if (this.isDisposed) throw new StateError('This StreamBuilder is disposed.');
    if (stream === this.source) return;
    void this.subscription?.cancel();
    this.source = stream;
    this.subscription =
      stream &&
      listenTo(
        stream,
        (data) =>
          this.change({
            connectionState: 'active',
            hasData: true,
            data,
            hasError: false,
            error: undefined,
          }),
        {
          onError: (error) =>
            this.change({
              connectionState: 'active',
              hasData: false,
              data: undefined,
              hasError: true,
              error,
            }),
          onDone: () => this.change({ connectionState: 'done' }),
        },
        {
          entry: Object.getOwnPropertyDescriptor(StreamBuilder.prototype, 'stream')
            ?.set as () => void,
          method: 'StreamBuilder',
          handler: undefined,
        },
      );
    this.change({ connectionState: stream ? 'waiting' : 'none' });
  }

  /** `snapshot`, as a function. */
  readonly getSnapshot = (): AsyncSnapshot<T> => this.current;

  /** Calls `onChange` after each change, until the returned function is called. */
  readonly subscribe = (onChange: () => void): (() => void) => {
    const observer = (): void => onChange();
    this.observers.add(observer);
    return () => void this.observers.delete(observer);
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

  private change(change: Partial<AsyncSnapshot<T>>): void {
    this.current = { ...this.current, ...change };
    for (const observer of [...this.observers]) observer();
  }
}
