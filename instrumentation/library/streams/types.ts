import type { OriginView, SubscriptionView } from '../hook';
import type { Stream } from './stream';
import type { Subscription } from './subscription';

export interface ListenOptions {
  /** Without it, an error is uncaught. */
  onError?: ((error: unknown) => void) | undefined;
  onDone?: (() => void) | undefined;
  /** Cancel at the first error, before `onError` runs. */
  cancelOnError?: boolean | undefined;
  /** Cancel when this signal aborts. */
  signal?: AbortSignal | undefined;
  /** The subscription's name in the inspector. */
  label?: string | undefined;
}

/** One listener's hold on a stream. `using` and `await using` cancel it. */
export interface StreamSubscription<T> extends Disposable, AsyncDisposable {
  readonly isPaused: boolean;
  /** Events that wait here to be delivered. */
  readonly pendingCount: number;
  /** Stops events at once. The promise settles when the source has cleaned up. */
  cancel(): Promise<void>;
  /** Pauses count: each needs its own `resume`. `resumeSignal` undoes this one when it settles. */
  pause(resumeSignal?: PromiseLike<unknown>): void;
  resume(): void;
  /** Replaces the handler of values. */
  onData(handler: ((value: T) => void) | null): void;
  /** Replaces the handler of errors. */
  onError(handler: ((error: unknown) => void) | null): void;
  /** Replaces the handler of the end. */
  onDone(handler: (() => void) | null): void;
  /** Replaces `onDone` and `onError` with a promise. An error cancels the subscription. */
  asFuture<V = void>(value?: V): Promise<V>;
}

/** Takes events. */
export interface EventSink<T> {
  add(value: T): void;
  addError(error: unknown): void;
  close(): unknown;
}

/** Takes whole streams, as `pipe` needs. */
export interface StreamConsumer<T> {
  addStream(source: Stream<T>): Promise<void>;
  close(): Promise<void>;
}

/** The writing side of a controller. */
export interface StreamSink<T> extends EventSink<T>, StreamConsumer<T> {
  readonly done: Promise<void>;
  close(): Promise<void>;
}

/** What `transform` applies. */
export type Operator<T, R = T> = (source: Stream<T>) => Stream<R>;

/**
 * Something a subscription holds: an input, a timer, a seat at a controller. It is paused and
 * released with it.
 */
export interface Resource {
  /** The subscription behind it, for the inspector. */
  readonly input?: SubscriptionView;
  pause?(): void;
  resume?(): void;
  /** Returns a promise only when there is something to wait for. */
  release(): Promise<void> | undefined | void;
}

export interface Handlers<T> {
  data: (value: T) => void;
  /** Passed on, if left out. */
  error?: ((error: unknown) => void) | undefined;
  /** Passed on, if left out. */
  done?: (() => void) | undefined;
}

/** Where an operator sends its events: one subscription, or all the listeners of a broadcast. */
export interface Outlet<T> {
  emit(value: T): void;
  emitError(error: unknown): void;
  emitDone(): void;
  follow<S>(source: Stream<S>, handlers: Handlers<S>): Subscription<S>;
}

/** All that makes one stream differ from another. */
export interface Recipe<T> {
  readonly name: string;
  readonly isBroadcast: boolean;
  /** A second `listen` throws. */
  readonly once?: boolean;
  /** It runs by itself, for as long as it is listened to. */
  readonly isTimer?: boolean;
  readonly origin?: OriginView;
  /** The stream that an operator was applied to. */
  readonly source?: object;
  connect(out: Subscription<T>): void;
}
