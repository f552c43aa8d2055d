import { hook } from '../hook';
import { Channel } from './channel';
import { StateError, guarded } from './errors';
import { DONE, Failure, type StreamEvent } from './events';
import { listenTo } from './listen';
import { Queue } from './queue';
import type { Stream } from './stream';
import type { Subscription } from './subscription';
import type { Handlers, Outlet, Resource } from './types';

/**
 * A node in the linked list of listeners. A removed node keeps its `next`, so that a delivery which
 * has reached it can go on.
 */
class ListenerNode<T> implements Resource {
  next: ListenerNode<T> | undefined = undefined;

  constructor(
    private readonly channel: BroadcastChannel<T>,
    readonly listener: Subscription<T>,
    readonly serial: number,
    public previous: ListenerNode<T> | undefined,
  ) {}

  release(): undefined {
    this.channel.remove(this);
  }
}

/** Any number of listeners. An event reaches those who listen when it is added. */
export class BroadcastChannel<T> extends Channel<T> implements Outlet<T> {
  readonly isBroadcast = true;
  readonly isPaused = false;
  private first: ListenerNode<T> | undefined = undefined;
  private last: ListenerNode<T> | undefined = undefined;
  private nodesMade = 0;
  private isFiring = false;
  private reentrant: Queue<StreamEvent<T>> | undefined = undefined;

  get held(): number {
    return 0;
  }

  get hasListener(): boolean {
    return this.first !== undefined;
  }

  /** The longest queue among the listeners. */
  get pendingCount(): number {
    let most = 0;
    for (let node = this.first; node; node = node.next)
      most = Math.max(most, node.listener.pendingCount);
    return most;
  }

  override add(event: T | Failure): void {
    if (this.isFiring) throw firingError();
    super.add(event);
  }

  override close(): Promise<void> {
    if (this.isFiring && !this.isClosed) throw firingError();
    return super.close();
  }

  connect(out: Subscription<T>): void {
    if (this.isClosed) return out.post(DONE);
    this.nodesMade++;
    const node: ListenerNode<T> = new ListenerNode(this, out, this.nodesMade, this.last);
    if (this.last) this.last.next = node;
    else this.first = node;
    this.last = node;
    out.own(node);
    if (this.first === node) this.callOnListen();
  }

  remove({ previous, next }: ListenerNode<T>): void {
    if (previous) previous.next = next;
    else this.first = next;
    if (next) next.previous = previous;
    else this.last = previous;
    if (!this.first && !this.isFiring) this.lastListenerLeft();
  }

  /**
   * For operators. Unlike `add`, these never throw: an event that comes during a delivery waits its
   * turn.
   */
  emit(value: T): void {
    this.offer(value);
  }

  emitError(error: unknown): void {
    this.offer(new Failure(error));
  }

  emitDone(): void {
    this.offer(DONE);
  }

  /** The caller decides when this input ends, because a broadcast may outlive its listeners. */
  follow<S>(source: Stream<S>, { data, error, done }: Handlers<S>): Subscription<S> {
    const onData = (value: S): void => {
      try {
        data(value);
      } catch (thrown) {
        this.emitError(thrown);
      }
    };
    const onError = error ?? ((thrown: unknown): void => this.emitError(thrown));
    const onDone = done ?? ((): void => this.emitDone());
    return listenTo(
      source,
      onData,
      { onError, onDone },
      { entry: this.follow, method: this.name, handler: undefined, feeds: this },
    );
  }

  protected send(event: StreamEvent<T>): void {
    if (!this.first) {
      if (event === DONE) this.complete();
      else if (this.wasListened && this.hooks.onListen) hook.observer?.wasted(this);
    } else if (this.sync) {
      this.fire(event);
    } else {
      for (let node: ListenerNode<T> | undefined = this.first; node; node = node.next)
        node.listener.post(event);
    }
  }

  private offer(event: StreamEvent<T>): void {
    if (this.isClosed) return;
    if (event === DONE) this.isClosed = true;
    else this.events++;
    if (this.isFiring) {
      this.reentrant ??= new Queue();
      this.reentrant.push(event);
      return;
    }
    this.send(event);
    while (this.reentrant?.length) this.send(this.reentrant.shift());
  }

  private fire(event: StreamEvent<T>): void {
    const newest = this.nodesMade;
    const isValue = event !== DONE && !(event instanceof Failure);
    this.isFiring = true;
    for (let node = this.first; node && node.serial <= newest; node = node.next) {
      if (isValue) node.listener.emit(event);
      else node.listener.offer(event);
    }
    this.isFiring = false;
    if (!this.first) this.lastListenerLeft();
  }

  private lastListenerLeft(): void {
    this.reentrant = undefined;
    if (this.isClosed) this.complete();
    if (this.hooks.onCancel) guarded(this.hooks.onCancel);
  }
}

function firingError(): StateError {
  return new StateError(
    'Cannot add an event to a synchronous broadcast controller while it delivers another.',
  );
}
