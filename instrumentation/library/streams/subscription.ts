import { hook, type Indexed, type OriginView, type SubscriptionView } from '../hook';
import { throwLater } from './errors';
import { DONE, Failure, countPending, noteDepth, type StreamEvent } from './events';
import { RESOLVED, soon } from './microtask';
import { Queue } from './queue';
import type { Stream } from './stream';
import type { Handlers, Outlet, Resource, StreamSubscription } from './types';

// With no bit set, an event is delivered at once. One comparison decides that, on the hottest path.
/** A handler or a source's hook is running. They never nest: what arrives meanwhile is queued. */
const BUSY = 1;
/** Events wait in the queue, or the last of them is being delivered. New ones go behind. */
const QUEUED = 2;
/** There have been more pauses than resumes. */
const PAUSED = 4;
/** `done` was accepted, and nothing more is. */
const CLOSED = 8;
/**
 * Resources are released. Only a last `done` or error, held back by that release, may still be
 * delivered.
 */
const ENDED = 16;
/** The source should be paused: from a `pause` until it is undone and the queue is empty. */
const HOLD_WANTED = 32;
/** The source is paused. Differs from `HOLD_WANTED` only while `BUSY`. */
const HOLD_APPLIED = 64;
/** A microtask will deliver the next queued event. */
const SCHEDULED = 128;
/** The user cancelled, so not even that last event is delivered. */
const MUTED = 256;

export function ignore(): void {}

function hold(resource: Resource, isHeld: boolean): void {
  if (isHeld) resource.pause?.();
  else resource.resume?.();
}

/**
 * The one state machine under every stream. A source or an operator drives it through `emit`,
 * `post`, `follow` and `own`; the listener sees it as a `StreamSubscription`.
 */
export class Subscription<T>
  implements StreamSubscription<T>, Outlet<T>, Resource, SubscriptionView
{
  events = 0;
  peak = 0;
  cancelOnError = false;
  origin: OriginView | undefined = undefined;
  /** The most that this stage will hold, if it is bounded. */
  limit: number | undefined = undefined;
  /** What an operator holds outside the queue: the values, or just their count. */
  held: (() => Indexed | number) | undefined = undefined;
  /** Called when an event has left the queue. */
  onTaken: (() => void) | undefined = undefined;

  private state = 0;
  private pauses = 0;
  private queue: Queue<StreamEvent<T>> | undefined = undefined;
  private drain: (() => void) | undefined = undefined;
  // Most subscriptions hold one resource, and that one needs no set.
  private resource: Resource | undefined = undefined;
  private moreResources: Set<Resource> | undefined = undefined;
  private released: Promise<void> | undefined = undefined;

  constructor(
    readonly stream: Stream<T>,
    public handleData: (value: T) => void,
    private handleError: ((error: unknown) => void) | undefined,
    private handleDone: (() => void) | undefined,
    /** The operator's subscription that this one is an input of. */
    readonly downstream: Subscription<unknown> | undefined,
  ) {}

  get isPaused(): boolean {
    return (this.state & PAUSED) !== 0;
  }

  /** Whether the source should hold back: paused, or still draining after a pause. */
  get isHeld(): boolean {
    return (this.state & HOLD_WANTED) !== 0;
  }

  /** Whether further events would be ignored. */
  get isFinished(): boolean {
    return (this.state & (CLOSED | ENDED)) !== 0;
  }

  get input(): SubscriptionView {
    return this;
  }

  get pendingCount(): number {
    const held = this.held?.() ?? 0;
    return countPending(this.queue) + (typeof held === 'number' ? held : held.length);
  }

  onData(handler: ((value: T) => void) | null): void {
    this.handleData = handler ?? ignore;
  }

  onError(handler: ((error: unknown) => void) | null): void {
    this.handleError = handler ?? undefined;
  }

  onDone(handler: (() => void) | null): void {
    this.handleDone = handler ?? undefined;
  }

  asFuture<V = void>(value?: V): Promise<V> {
    return new Promise((resolve, reject) => {
      this.handleDone = (): void => resolve(value as V);
      this.handleError = (error): void => {
        void this.cancel().finally(() => reject(error));
      };
    });
  }

  pause(resumeSignal?: PromiseLike<unknown>): void {
    if (this.state & ENDED) return;
    this.pauses++;
    this.state |= PAUSED | HOLD_WANTED;
    if (!this.downstream) hook.observer?.paused(this, this.pause);
    resumeSignal?.then(
      () => this.resume(),
      (error: unknown) => {
        this.resume();
        this.reportUncaught(error, false);
      },
    );
    if (!(this.state & BUSY)) this.settle();
  }

  resume(): void {
    if (this.state & ENDED || this.pauses === 0) return;
    this.pauses--;
    if (this.pauses > 0) return;
    this.state &= this.queue?.length ? ~PAUSED : ~(PAUSED | HOLD_WANTED);
    if (!this.downstream) hook.observer?.changed(this);
    if (!(this.state & BUSY)) this.settle();
  }

  cancel(): Promise<void> {
    return this.release() ?? RESOLVED;
  }

  [Symbol.dispose](): void {
    void this.cancel();
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.cancel();
  }

  release(): Promise<void> | undefined {
    this.state |= MUTED;
    if (!(this.state & ENDED)) {
      this.end('cancelled');
      this.downstream?.disown(this);
    }
    return this.released;
  }

  /** Delivers a value now, if the listener can take it. */
  emit(value: T): void {
    if (this.state === 0) this.deliverData(value);
    else this.offer(value);
  }

  emitError(error: unknown): void {
    this.offer(new Failure(error));
  }

  emitDone(): void {
    this.offer(DONE);
  }

  /** Delivers any event now, if the listener can take it. */
  offer(event: StreamEvent<T>): void {
    if (this.state & (BUSY | QUEUED | PAUSED | CLOSED | ENDED)) return this.post(event);
    if (event === DONE) this.state |= CLOSED;
    this.deliver(event);
  }

  /** Delivers an event in a later microtask. */
  post(event: StreamEvent<T>): void {
    if (this.state & (CLOSED | ENDED)) return;
    this.queue ??= new Queue();
    const { queue } = this;
    queue.push(event);
    this.state |= event === DONE ? QUEUED | CLOSED : QUEUED;
    if (queue.length > this.peak && event !== DONE) this.peak = queue.length;
    noteDepth(this, queue.length);
    this.schedule();
  }

  /** Takes over the events that a controller buffered before it had a listener. */
  adopt(queue: Queue<StreamEvent<T>>): void {
    this.queue = queue;
    this.state |= queue.at(queue.length - 1) === DONE ? QUEUED | CLOSED : QUEUED;
    this.schedule();
  }

  /**
   * Listens to an input, which is paused and released with this subscription. What a handler throws
   * is emitted.
   */
  follow<S>(source: Stream<S>, { data, error, done }: Handlers<S>): Subscription<S> {
    const input = new Subscription(source, data, error, done, this as Subscription<unknown>);
    source.attach(input);
    if (!(input.state & ENDED) || input.released) this.own(input);
    return input;
  }

  own(resource: Resource): void {
    if (this.state & ENDED) {
      void resource.release();
      return;
    }
    if (this.resource || this.moreResources?.size) {
      this.moreResources ??= new Set();
      this.moreResources.add(resource);
    } else {
      this.resource = resource;
    }
    if (this.state & HOLD_APPLIED) resource.pause?.();
  }

  disown(resource: Resource): void {
    if (this.resource === resource) this.resource = undefined;
    else this.moreResources?.delete(resource);
  }

  contents(): (Indexed | undefined)[] {
    const held = this.held?.();
    return [this.queue, typeof held === 'number' ? undefined : held];
  }

  inputs(): SubscriptionView[] {
    return this.resources().flatMap((resource) => resource.input ?? []);
  }

  /**
   * Runs a source's hook. Events that it adds are queued, so none is delivered before `listen`
   * returns.
   */
  shield(callback: () => void): void {
    this.state |= BUSY;
    callback();
    this.state &= ~BUSY;
    this.settle();
  }

  private resources(): Resource[] {
    const first = this.resource ? [this.resource] : [];
    return this.moreResources ? [...first, ...this.moreResources] : first;
  }

  private schedule(): void {
    if (this.state & (SCHEDULED | PAUSED)) return;
    this.state |= SCHEDULED;
    // The closure is made once, because a busy stream comes here for each event.
    this.drain ??= (): void => {
      this.state &= ~SCHEDULED;
      if (this.state & (PAUSED | ENDED) || !this.queue?.length) return;
      this.deliver(this.queue.shift());
      this.onTaken?.();
    };
    soon(this.drain);
  }

  private deliver(event: StreamEvent<T>): void {
    if (event === DONE) this.finish('done', () => this.callDone());
    else if (event instanceof Failure) this.deliverError(event.error);
    else this.deliverData(event);
  }

  private deliverData(value: T): void {
    const { handleData } = this;
    this.state |= BUSY;
    this.events++;
    try {
      handleData(value);
    } catch (error) {
      this.passOn(error);
    }
    this.state &= ~BUSY;
    if (this.state !== 0) this.settle();
  }

  private deliverError(error: unknown): void {
    hook.observer?.errorPassed(this, error);
    if (this.cancelOnError) this.finish('errored', () => this.callError(error));
    else this.shield(() => this.callError(error));
  }

  private callError(error: unknown): void {
    const { handleError } = this;
    if (!handleError) return this.passOn(error, false);
    try {
      handleError(error);
    } catch (thrown) {
      this.passOn(thrown);
    }
  }

  private callDone(): void {
    const { handleDone } = this;
    try {
      if (handleDone) handleDone();
      else this.downstream?.emitDone();
    } catch (error) {
      this.passOn(error);
      this.downstream?.emitDone();
    }
  }

  private passOn(error: unknown, isFromHandler = true): void {
    if (this.downstream) this.downstream.emitError(error);
    else this.reportUncaught(error, isFromHandler);
  }

  private reportUncaught(error: unknown, isFromHandler: boolean): void {
    hook.observer?.uncaught(this, error, isFromHandler);
    throwLater(error);
  }

  /** The last event comes after the source has cleaned up. */
  private finish(how: 'done' | 'errored', deliverLast: () => void): void {
    this.end(how);
    const last = (): void => {
      this.downstream?.disown(this);
      if (!(this.state & MUTED)) deliverLast();
    };
    if (this.released) void this.released.finally(last);
    else last();
  }

  private end(how: 'cancelled' | 'done' | 'errored'): void {
    this.state |= ENDED;
    this.queue = undefined;
    this.held = undefined;
    if (this.moreResources?.size) {
      const waits = this.resources().flatMap((resource) => resource.release() ?? []);
      this.released = waits.length > 1 ? Promise.all(waits).then(ignore) : waits[0];
    } else {
      this.released = this.resource?.release() ?? undefined;
    }
    this.resource = undefined;
    this.moreResources = undefined;
    if (this.downstream) return;
    // Watched or not, the promise takes this one step, so that watching never changes the order of
    // events.
    if (how === 'cancelled')
      this.released = this.released?.then(
        () => hook.observer?.released(this),
        (error: unknown) => {
          hook.observer?.released(this);
          throw error;
        },
      );
    hook.observer?.ended(this, how, this.released !== undefined);
  }

  /** Restores the invariants above, once no handler is running. */
  private settle(): void {
    if (this.state & QUEUED && !this.queue?.length)
      this.state &= this.state & PAUSED ? ~QUEUED : ~(QUEUED | HOLD_WANTED);
    while (!(this.state & ENDED) && this.isHeld !== ((this.state & HOLD_APPLIED) !== 0)) {
      this.state = (this.state ^ HOLD_APPLIED) | BUSY;
      const holding = (this.state & HOLD_APPLIED) !== 0;
      // Back-pressure comes here twice for each event, and mostly with one resource, which needs no
      // list.
      if (this.moreResources) for (const resource of this.resources()) hold(resource, holding);
      else if (this.resource) hold(this.resource, holding);
      this.state &= ~BUSY;
    }
    if ((this.state & (QUEUED | ENDED)) === QUEUED) this.schedule();
  }
}
