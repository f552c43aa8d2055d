import { checkCount } from '../streams/arguments';
import type { ChannelHooks } from '../streams/channel';
import type { BroadcastOptions } from '../streams/controller';
import { StateError } from '../streams/errors';
import { Failure } from '../streams/events';
import { Stream } from '../streams/stream';
import type { StreamSink } from '../streams/types';
import { ReplayChannel } from './replay-channel';
import type { Notification } from './transform';

/** A broadcast stream that can be asked for what it last gave. */
export class ValueStream<T> extends Stream<T> {
  /** @internal */
  readonly channel: ReplayChannel<T>;

  /** @internal */
  constructor(channel: ReplayChannel<T>) {
    super(channel);
    this.channel = channel;
  }

  /** Whether it holds a value. */
  get hasValue(): boolean {
    return this.channel.lastValue !== undefined;
  }

  /** The last value. With none, it throws a `StateError`. */
  get value(): T {
    if (!this.channel.lastValue)
      throw new StateError('There is no value yet. Check hasValue first, or use valueOrNull.');
    return this.channel.lastValue[0];
  }

  /** The last value, or `null`. */
  get valueOrNull(): T | null {
    return this.hasValue ? this.value : null;
  }

  /** Whether it has had an error. */
  get hasError(): boolean {
    return this.channel.lastFailure !== undefined;
  }

  /** The last error. With none, it throws a `StateError`. */
  get error(): unknown {
    if (!this.channel.lastFailure)
      throw new StateError('There is no error. Check hasError first, or use errorOrNull.');
    return this.channel.lastFailure.error;
  }

  /** The last error, or `null`. */
  get errorOrNull(): unknown {
    return this.hasError ? this.error : null;
  }

  /** The last value or error, whichever came later, or `null`. */
  get lastEventOrNull(): Notification<T> | null {
    const { kept } = this.channel;
    if (kept.length === 0) return null;
    const event = kept.at(kept.length - 1);
    return event instanceof Failure
      ? { kind: 'error', error: event.error }
      : { kind: 'data', value: event };
  }

  /** The values that a new listener would get first. */
  get values(): T[] {
    return this.channel.kept.toArray().filter((event): event is T => !(event instanceof Failure));
  }
}

/** A broadcast stream that is its own controller. */
export class Subject<T> extends ValueStream<T> implements StreamSink<T> {
  /** A view that can only be listened to. */
  readonly stream: ValueStream<T>;

  /** @internal */
  constructor(name: string, size: number, { sync = false, ...hooks }: BroadcastOptions) {
    super(new ReplayChannel(name, hooks satisfies ChannelHooks, sync, size));
    this.stream = new ValueStream(this.channel);
  }

  /** Whether anyone listens. */
  get hasListener(): boolean {
    return this.channel.hasListener;
  }

  /** Whether `close` has been called. */
  get isClosed(): boolean {
    return this.channel.isClosed;
  }

  /** Resolves when the listeners have had `done`, or have cancelled. */
  get done(): Promise<void> {
    return this.channel.done;
  }

  /** Sends a value. */
  add(value: T): void {
    this.channel.add(value);
  }

  /** Sends an error. The subject goes on. */
  addError(error: unknown): void {
    this.channel.add(new Failure(error));
  }

  /** Sends all of a stream's events. Nothing else may be added until it resolves. */
  addStream(source: Stream<T>, { cancelOnError = false } = {}): Promise<void> {
    return this.channel.addStream(source, cancelOnError);
  }

  /** Ends it. A later listener still gets what it replays, and then `done`. */
  close(): Promise<void> {
    return this.channel.close();
  }
}

/** Its listeners get the events that come while they listen. It holds no value. */
export class PublishSubject<T> extends Subject<T> {
  constructor(options: BroadcastOptions = {}) {
    super('PublishSubject', 0, options);
  }
}

/** A new listener first gets its last value or error. */
export class BehaviorSubject<T> extends Subject<T> {
  constructor(options: BroadcastOptions = {}) {
    super('BehaviorSubject', 1, options);
  }

  /** One that starts with a value. */
  static seeded<T>(seed: T, options: BroadcastOptions = {}): BehaviorSubject<T> {
    const subject = new BehaviorSubject<T>(options);
    subject.add(seed);
    return subject;
  }
}

/** A new listener first gets its last `maxSize` events, or all of them. */
export class ReplaySubject<T> extends Subject<T> {
  constructor({ maxSize = Infinity, ...options }: BroadcastOptions & { maxSize?: number } = {}) {
    checkCount('maxSize', maxSize);
    super('ReplaySubject', maxSize, options);
  }
}
