import { checkCount } from '../streams/arguments';
import { StateError } from '../streams/errors';
import type { Stream } from '../streams/stream';
import type { StreamSubscription } from '../streams/types';
import { takeLast } from './filter';
import { ReplayChannel } from './replay-channel';
import { ValueStream, type Subject } from './subjects';

/** A broadcast that listens to its source only when it is told to. */
export class ConnectableStream<T> extends ValueStream<T> {
  private connection: StreamSubscription<T> | undefined;
  private isCounted = false;

  /** @internal */
  constructor(
    channel: ReplayChannel<T>,
    private readonly source: Stream<T>,
  ) {
    super(channel);
  }

  /**
   * Starts listening to the source. Cancelling what it returns stops that. A second call returns
   * the same.
   */
  connect(): StreamSubscription<T> {
    const { channel } = this;
    this.connection ??= channel.follow(this.source, { data: (value) => channel.emit(value) });
    return this.connection;
  }

  /**
   * Connects at the first listener. When the last one leaves, it cancels the source and ends for
   * good.
   */
  refCount(): ValueStream<T> {
    if (this.isCounted) throw new StateError('refCount has already been called on this stream.');
    this.isCounted = true;
    const { channel } = this;
    const { onListen, onCancel } = channel.hooks;
    channel.hooks.onListen = (): void => {
      onListen?.();
      this.connect();
    };
    channel.hooks.onCancel = (): void => {
      void this.connection?.cancel();
      channel.emitDone();
      onCancel?.();
    };
    return this;
  }
}

/** An operator for `transform` that gives more than a plain stream. */
export type Sharing<T, S> = (source: Stream<T>) => S;

function publishing<T>(
  name: string,
  size: number,
  seed: [T] | [] = [],
): Sharing<T, ConnectableStream<T>> {
  checkCount('maxSize', size);
  return (source) => {
    const channel = new ReplayChannel<T>(name, {}, true, size);
    for (const value of seed) channel.emit(value);
    return new ConnectableStream(channel, source);
  };
}

function sharing<T>(name: string, size: number, seed?: [T] | []): Sharing<T, ValueStream<T>> {
  const publish = publishing(name, size, seed);
  return (source) => publish(source).refCount();
}

/** Shares the source through `subject`, once it is connected. */
export function multicast<T>(subject: Subject<T>): Sharing<T, ConnectableStream<T>> {
  return (source) => new ConnectableStream(subject.channel, source);
}

/** A connectable stream whose listeners first get its latest value, or else `initial`. */
export function publishBehavior<T>(initial: T): Sharing<T, ConnectableStream<T>> {
  return publishing('publishBehavior', 1, [initial]);
}

/**
 * A connectable stream that gives only the source's last value, also to listeners who come after
 * the end.
 */
export function publishLast<T>(): Sharing<T, ConnectableStream<T>> {
  return (source) => publishing<T>('publishLast', 1)(takeLast<T>(1)(source));
}

/** A connectable stream whose listeners first get its last `maxSize` events, or all of them. */
export function publishReplay<T>({ maxSize = Infinity } = {}): Sharing<T, ConnectableStream<T>> {
  return publishing('publishReplay', maxSize);
}

/** One subscription to the source for all listeners, from the first until the last has left. */
export function share<T>(): Sharing<T, Stream<T>> {
  return sharing('share', 0);
}

/** `share`, and a new listener first gets the latest event, or else `seed`. */
export function shareValue<T>(options: { seed?: T } = {}): Sharing<T, ValueStream<T>> {
  return sharing('shareValue', 1, 'seed' in options ? [options.seed as T] : []);
}

/**
 * `share`, and a new listener first gets the last `maxSize` events, or all of them. Unlike RxJS's,
 * it releases its source.
 */
export function shareReplay<T>({ maxSize = Infinity } = {}): Sharing<T, ValueStream<T>> {
  return sharing('shareReplay', maxSize);
}
