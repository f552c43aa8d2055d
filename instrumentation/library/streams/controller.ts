import { BroadcastChannel } from './broadcast-channel';
import type { Channel, ChannelHooks } from './channel';
import { Failure } from './events';
import { SingleChannel } from './single-channel';
import { Stream } from './stream';
import type { StreamSink } from './types';

export interface BroadcastOptions {
  /** Runs when a listener comes and there was none. */
  onListen?: (() => void) | undefined;
  /** Runs when the last listener leaves, or the stream ends. */
  onCancel?: (() => unknown) | undefined;
  /** Deliver during `add`, not in a later microtask. */
  sync?: boolean | undefined;
  /** The stream's name in the inspector and in findings. */
  label?: string | undefined;
}

export interface ControllerOptions extends BroadcastOptions {
  /** Runs when the listener pauses. A producer should stop until `onResume`. */
  onPause?: (() => void) | undefined;
  /** Runs when the listener has resumed and its buffer is empty. */
  onResume?: (() => void) | undefined;
}

export type BroadcastController<T> = Omit<StreamController<T>, 'onPause' | 'onResume'>;

/** A stream, and the means to add events to it. It buffers until its one listener comes. */
export class StreamController<T> implements StreamSink<T> {
  /** Runs when a listener comes and there was none. */
  onListen: (() => void) | undefined;
  /** Runs when the listener pauses. */
  onPause: (() => void) | undefined;
  /** Runs when the listener has resumed and its buffer is empty. */
  onResume: (() => void) | undefined;
  /** If it returns a promise, `cancel` and the `done` event wait for it. */
  onCancel: (() => unknown) | undefined;
  /** The stream's name in the inspector and in findings. */
  label: string | undefined;
  /** What listeners get. */
  readonly stream: Stream<T>;
  /** @internal */
  protected readonly channel: Channel<T>;

  constructor(options?: ControllerOptions);
  /** @internal */
  constructor(options: ControllerOptions, makeChannel: (hooks: ChannelHooks) => Channel<T>);
  constructor(
    { onListen, onPause, onResume, onCancel, sync = false, label }: ControllerOptions = {},
    makeChannel?: (hooks: ChannelHooks) => Channel<T>,
  ) {
    this.onListen = onListen;
    this.onPause = onPause;
    this.onResume = onResume;
    this.onCancel = onCancel;
    this.label = label;
    this.channel = makeChannel?.(this) ?? new SingleChannel('StreamController', this, sync);
    this.stream = new Stream(this.channel);
  }

  /**
   * A controller for any number of listeners. It drops events that nobody hears, and is never
   * paused.
   */
  static broadcast<T>(options: BroadcastOptions = {}): BroadcastController<T> {
    return new StreamController<T>(
      options,
      (hooks) => new BroadcastChannel('StreamController.broadcast', hooks, options.sync ?? false),
    );
  }

  /** A view that can only write. */
  get sink(): StreamSink<T> {
    const { channel } = this;
    return {
      add: (value) => this.add(value),
      addError: (error) => this.addError(error),
      addStream: (source) => this.addStream(source),
      close: () => this.close(),
      get done(): Promise<void> {
        return channel.done;
      },
    };
  }

  /** Resolves when the listeners have had `done`, or have cancelled. */
  get done(): Promise<void> {
    return this.channel.done;
  }

  /** Whether anyone listens. */
  get hasListener(): boolean {
    return this.channel.hasListener;
  }

  /** Whether an event added now would wait: for a first listener, or for a paused one. */
  get isPaused(): boolean {
    return this.channel.isPaused;
  }

  /** Whether `close` has been called. */
  get isClosed(): boolean {
    return this.channel.isClosed;
  }

  /**
   * Events added and not yet delivered. For a broadcast, the count of the listener that is furthest
   * behind.
   */
  get pendingCount(): number {
    return this.channel.pendingCount;
  }

  /** Sends a value. After `close` it throws a `StateError`. */
  add(value: T): void {
    this.channel.add(value);
  }

  /** Sends an error. The stream goes on. */
  addError(error: unknown): void {
    this.channel.add(new Failure(error));
  }

  /**
   * Adds all of a stream's events, with back-pressure. Nothing else may be added until it resolves.
   */
  addStream(
    source: Stream<T>,
    { cancelOnError = false }: { cancelOnError?: boolean } = {},
  ): Promise<void> {
    return this.channel.addStream(source, cancelOnError);
  }

  /**
   * Ends the stream, and returns `done`. That never resolves if a single-subscription stream is
   * never listened to.
   */
  close(): Promise<void> {
    return this.channel.close();
  }
}
