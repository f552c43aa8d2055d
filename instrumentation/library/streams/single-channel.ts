import { hook } from '../hook';
import { Channel } from './channel';
import { guarded } from './errors';
import { DONE, countPending, noteDepth, type StreamEvent } from './events';
import { isThenable } from './microtask';
import { Queue } from './queue';
import type { Subscription } from './subscription';
import type { Resource } from './types';

/**
 * A controller that can be listened to only once. Events wait until the listener comes, and are
 * dropped once it has gone.
 */
export class SingleChannel<T> extends Channel<T> implements Resource {
  readonly isBroadcast = false;
  readonly once = true;
  peak = 0;
  protected listener: Subscription<T> | undefined = undefined;
  private early: Queue<StreamEvent<T>> | undefined = undefined;
  private isCancelled = false;

  get held(): number {
    return countPending(this.early);
  }

  get contents(): Queue<unknown> | undefined {
    return this.early;
  }

  get hasListener(): boolean {
    return this.listener !== undefined;
  }

  get isPaused(): boolean {
    return this.listener ? this.listener.isHeld : !this.isCancelled;
  }

  get pendingCount(): number {
    return this.listener?.pendingCount ?? this.held;
  }

  connect(out: Subscription<T>): void {
    this.listener = out;
    out.limit = this.limit;
    out.own(this);
    if (this.early) out.adopt(this.early);
    this.early = undefined;
    this.feed?.subscription.resume();
    out.shield(() => this.callOnListen());
  }

  pause(): void {
    this.feed?.subscription.pause();
    guarded(this.hooks.onPause);
  }

  resume(): void {
    this.feed?.subscription.resume();
    guarded(this.hooks.onResume);
  }

  release(): Promise<void> | undefined {
    const { feed } = this;
    this.listener = undefined;
    this.feed = undefined;
    this.isCancelled = true;
    const released = feed
      ? feed.subscription
          .cancel()
          .finally(feed.finished.resolve)
          .finally(() => this.callOnCancel())
      : this.callOnCancel();
    if (!released) {
      this.complete();
      return undefined;
    }
    return released.then(
      () => this.complete(),
      (error: unknown) => {
        this.complete();
        throw error;
      },
    );
  }

  protected send(event: StreamEvent<T>): void {
    const { listener } = this;
    if (listener) {
      if (this.sync) listener.offer(event);
      else listener.post(event);
    } else if (!this.isCancelled) {
      this.early ??= new Queue();
      this.early.push(event);
      if (event !== DONE) this.peak = this.early.length;
      noteDepth(this, this.early.length);
    } else if (event !== DONE) {
      hook.observer?.wasted(this);
    }
  }

  private callOnCancel(): Promise<unknown> | undefined {
    try {
      const result = this.hooks.onCancel?.();
      return isThenable(result) ? Promise.resolve(result) : undefined;
    } catch (error) {
      return Promise.reject(error);
    }
  }
}
