import { hook, type OriginView } from '../hook';
import { StateError, guarded } from './errors';
import { DONE, Failure, type StreamEvent } from './events';
import { listenTo } from './listen';
import { deferred, type Deferred } from './microtask';
import type { Stream } from './stream';
import type { Subscription } from './subscription';
import type { Recipe } from './types';

export interface ChannelHooks {
  onListen?: (() => void) | undefined;
  onPause?: (() => void) | undefined;
  onResume?: (() => void) | undefined;
  onCancel?: (() => unknown) | undefined;
  label?: string | undefined;
}

/** A stream that is being added whole. */
interface Feed {
  readonly subscription: Subscription<unknown>;
  readonly finished: Deferred<void>;
}

/** What the two kinds of controller share: the rules of `add`, `addStream` and `close`. */
export abstract class Channel<T> implements Recipe<T>, OriginView {
  events = 0;
  isClosed = false;
  limit: number | undefined = undefined;
  isComplete = false;
  wasListened = false;
  readonly origin: OriginView = this;
  abstract readonly isBroadcast: boolean;
  abstract readonly held: number;
  abstract readonly hasListener: boolean;
  abstract readonly isPaused: boolean;
  abstract readonly pendingCount: number;

  protected feed: Feed | undefined = undefined;
  private completion: Deferred<void> | undefined = undefined;

  constructor(
    readonly name: string,
    readonly hooks: ChannelHooks,
    protected sync: boolean,
  ) {
    hook.observer?.created(this, name);
  }

  get label(): string | undefined {
    return this.hooks.label;
  }

  get hasCleanup(): boolean {
    return this.hooks.onCancel !== undefined;
  }

  get done(): Promise<void> {
    this.completion ??= deferred();
    if (this.isComplete) this.completion.resolve();
    return this.completion.promise;
  }

  add(event: T | Failure): void {
    if (this.isClosed || this.feed) throw this.refusal();
    this.events++;
    this.send(event);
  }

  close(): Promise<void> {
    if (this.isClosed) return this.done;
    if (this.feed) throw this.refusal();
    this.isClosed = true;
    this.send(DONE);
    if (!this.isComplete) hook.observer?.closing(this);
    return this.done;
  }

  addStream(source: Stream<T>, cancelOnError: boolean): Promise<void> {
    if (this.isClosed || this.feed) throw this.refusal();
    const finished = deferred();
    if (this.isComplete) {
      finished.resolve();
      return finished.promise;
    }
    const forward = (event: T | Failure): void => {
      this.events++;
      this.send(event);
    };
    const onDone = (): void => {
      this.feed = undefined;
      finished.resolve();
    };
    const onError = (error: unknown): void => {
      forward(new Failure(error));
      if (cancelOnError) onDone();
    };
    const how = { entry: this.addStream, method: 'addStream', handler: undefined, feeds: this };
    const subscription = listenTo(
      source,
      forward,
      { onError, onDone, cancelOnError },
      how,
    ) as Subscription<unknown>;
    if (!subscription.isFinished) this.feed = { subscription, finished };
    if (this.isPaused) subscription.pause();
    return finished.promise;
  }

  abstract connect(out: Subscription<T>): void;

  protected abstract send(event: StreamEvent<T>): void;

  protected callOnListen(): void {
    this.wasListened = true;
    if (!this.hooks.onListen) return;
    const { observer } = hook;
    observer?.enterOrigin(this);
    guarded(this.hooks.onListen);
    observer?.leaveOrigin();
  }

  protected complete(): void {
    this.isComplete = true;
    this.completion?.resolve();
  }

  private refusal(): StateError {
    return new StateError(
      this.isClosed
        ? 'Cannot add an event after close.'
        : 'Cannot add an event while addStream is running.',
    );
  }
}
