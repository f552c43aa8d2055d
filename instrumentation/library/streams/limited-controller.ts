import { checkCount } from './arguments';
import { StreamController, type ControllerOptions } from './controller';
import { StateError } from './errors';
import { RESOLVED, deferred, type Deferred } from './microtask';
import { Queue } from './queue';
import { SingleChannel } from './single-channel';
import type { Subscription } from './subscription';

class LimitedChannel<T> extends SingleChannel<T> {
  readonly waiters = new Queue<{ readonly value: T; readonly added: Deferred<void> }>();

  get detail(): string | undefined {
    return this.waiters.length > 0 ? `${this.waiters.length} waiting to add` : undefined;
  }

  get hasRoom(): boolean {
    return this.pendingCount < (this.limit as number);
  }

  override connect(out: Subscription<T>): void {
    out.onTaken = (): void => this.admit();
    super.connect(out);
  }

  override release(): Promise<void> | undefined {
    const released = super.release();
    this.admit();
    return released;
  }

  override close(): Promise<void> {
    const closed = super.close();
    while (this.waiters.length > 0) {
      const { added } = this.waiters.shift();
      added.reject(
        new StateError('The controller was closed before there was room for this event.'),
      );
    }
    return closed;
  }

  /** After a cancel nothing is kept, so there is room for all. */
  private admit(): void {
    while (this.waiters.length > 0 && this.hasRoom) {
      const { value, added } = this.waiters.shift();
      this.add(value);
      added.resolve();
    }
  }
}

/**
 * A controller whose producers can wait for room, so that a slow listener does not make it grow.
 */
export class LimitedStreamController<T> extends StreamController<T> {
  /** How many events may wait. */
  readonly limit: number;

  constructor({ limit, ...options }: ControllerOptions & { limit: number }) {
    checkCount('limit', limit, 1);
    super(options, (hooks) =>
      Object.assign(
        new LimitedChannel<T>('LimitedStreamController', hooks, options.sync ?? false),
        { limit },
      ),
    );
    this.limit = limit;
  }

  /** How many events wait. */
  get length(): number {
    return this.pendingCount;
  }

  /**
   * Adds `value` once there is room, in the order of the calls. After a cancel it resolves, and the
   * value is dropped. After a close it rejects with a `StateError`.
   */
  asyncAdd(value: T): Promise<void> {
    const channel = this.channel as LimitedChannel<T>;
    try {
      if (channel.isClosed || (channel.waiters.length === 0 && channel.hasRoom)) {
        channel.add(value);
        return RESOLVED;
      }
    } catch (error) {
      return Promise.reject(error);
    }
    const added = deferred();
    channel.waiters.push({ value, added });
    return added.promise;
  }
}
