import { hook } from '../hook';
import { ReplayChannel } from '../rx/replay-channel';
import { ValueStream, type BehaviorSubject } from '../rx/subjects';
import { checkFunction } from '../streams/arguments';
import { StateError } from '../streams/errors';
import { RESOLVED } from '../streams/microtask';
import type { Stream } from '../streams/stream';

/** A value that changes over time. */
export class StateStream<T> {
  /** @internal */
  constructor(private readonly values: ValueStream<T>) {}

  /** A view of a subject, which must have a value. */
  static fromBehaviorSubject<T>(subject: BehaviorSubject<T>): StateStream<T> {
    if (!subject.hasValue)
      throw new TypeError("'subject' must have a value. Make it with BehaviorSubject.seeded.");
    return new StateStream(subject.stream);
  }

  /** The present state. */
  get state(): T {
    return this.values.value;
  }

  /** The present state, and then each new one. */
  get stream(): Stream<T> {
    return this.values;
  }

  /** The next state. It rejects with a `StateError` if the stream is closed first. */
  waitForUpdate(): Promise<T> {
    return this.values.skip(1).first;
  }

  /** The first state that passes, which may be the present one. */
  waitForWhere(test: (state: T) => boolean): Promise<T> {
    checkFunction('test', test);
    return this.values.firstWhere(test);
  }
}

/** Changes the state, for as long as its update holds the lock. */
export interface Emitter<T> {
  /** Sets the state, and returns it. */
  emit(state: T): T;
}

export interface MutableStateOptions<T> {
  /**
   * Wraps each update, as for logging or a transaction. It must call `update`, and return its
   * result.
   */
  dispatcher?: <R>(update: () => Promise<R>) => Promise<R>;
  /** Gets the final state. `close` waits for it. */
  onClose?: (state: T) => unknown;
  /** The name in the inspector and in findings. */
  label?: string;
}

class StateChannel<T> extends ReplayChannel<T> {
  holder: string | undefined;
  waiting = 0;

  get detail(): string | undefined {
    return this.holder && `locked by ${this.holder}, ${this.waiting} waiting`;
  }
}

/** A state that is changed by one update at a time. */
export class MutableStateStream<T> extends StateStream<T> {
  private readonly channel: StateChannel<T>;
  private lastTurn: Promise<unknown> = RESOLVED;
  private closing: Promise<void> | undefined;

  constructor(
    initial: T,
    private readonly options: MutableStateOptions<T> = {},
  ) {
    const channel = new StateChannel<T>('MutableStateStream', { label: options.label }, false, 1);
    channel.add(initial);
    super(new ValueStream(channel));
    this.channel = channel;
    hook.observer?.opened(channel);
  }

  /** Whether an update is running or waiting. */
  get isLocking(): boolean {
    return this.channel.holder !== undefined || this.channel.waiting > 0;
  }

  /** Whether `close` has been called. */
  get isClosed(): boolean {
    return this.closing !== undefined;
  }

  /**
   * Runs `update` when those before it have finished, and gives its result. A throw releases the
   * lock. The inspector shows the function's name, or `label`.
   */
  updateWithLock<R>(
    update: (state: T, emitter: Emitter<T>) => R | PromiseLike<R>,
    { label }: { label?: string } = {},
  ): Promise<R> {
    checkFunction('update', update);
    if (this.closing) return Promise.reject(new StateError('Cannot update a state after close.'));
    const {
      channel,
      options: { dispatcher = (run) => run() },
    } = this;
    let isHeld = false;
    const emit = (state: T): T => {
      if (!isHeld) throw new StateError('Cannot emit after the update has ended.');
      channel.add(state);
      return state;
    };
    channel.waiting++;
    const result = this.lastTurn.then(async () => {
      channel.waiting--;
      channel.holder = label ?? (update.name || 'an update');
      isHeld = true;
      try {
        return await dispatcher(async () => update(this.state, { emit }));
      } finally {
        isHeld = false;
        channel.holder = undefined;
      }
    });
    this.lastTurn = result.catch(() => undefined);
    // A promise of its own, so that a failure that the caller ignores is still an unhandled
    // rejection.
    return result.then();
  }

  /**
   * Takes no more updates. When the waiting ones have run, it ends the stream and gives the final
   * state to `onClose`.
   */
  close(): Promise<void> {
    this.closing ??= this.lastTurn.then(async () => {
      void this.channel.close();
      await this.options.onClose?.(this.state);
    });
    return this.closing;
  }
}
