/**
 * Where the stream library and the agent meet. They ship separately, so these shapes are a
 * contract: add to them freely, and change the key's version for anything else.
 */

/** Any function whose frame, and those above it, should be left out of a call site. */
export type Entry = (...args: never[]) => unknown;

/** What a promise-returning consumer needs before it can settle. */
export type Wait = 'event' | 'done';

/** An array, or a queue. */
export interface Indexed {
  readonly length: number;
  at(index: number): unknown;
}

/** A controller, a subject or another place where events enter. */
export interface OriginView {
  readonly name: string;
  readonly label: string | undefined;
  readonly events: number;
  readonly isBroadcast: boolean;
  readonly hasListener: boolean;
  readonly wasListened: boolean;
  readonly isPaused: boolean;
  readonly isClosed: boolean;
  /** Its `done` promise has resolved. */
  readonly isComplete: boolean;
  /** Events held by the origin itself, apart from its subscriptions. */
  readonly held: number;
  /** The most that it has held, where that is counted. */
  readonly peak?: number | undefined;
  readonly limit: number | undefined;
  /** It has a clean-up that only a cancel runs. */
  readonly hasCleanup: boolean;
  /** A line of state for the inspector, such as who holds a lock. */
  readonly detail?: string | undefined;
  readonly contents?: Indexed | undefined;
}

export interface StreamView {
  readonly label: string | undefined;
  readonly recipe: {
    readonly name: string;
    readonly origin?: OriginView;
    readonly isTimer?: boolean;
    readonly source?: object;
  };
}

export interface SubscriptionView {
  readonly stream: StreamView;
  readonly downstream: SubscriptionView | undefined;
  /** Set where one subscription has an origin of its own, as in `Stream.multi`. */
  readonly origin: OriginView | undefined;
  readonly events: number;
  readonly isPaused: boolean;
  readonly pendingCount: number;
  /** The most that its queue has held. What an operator holds besides is not counted. */
  readonly peak: number;
  readonly limit: number | undefined;
  inputs(): Iterable<SubscriptionView>;
  /** Its queue, and what its operator holds. */
  contents(): (Indexed | undefined)[];
  /** Replaced while its values are shown as marbles. */
  handleData(value: never): void;
}

export interface Listening {
  readonly entry: Entry;
  readonly method: string;
  readonly handler: unknown;
  readonly label?: string | undefined;
  readonly waits?: Wait | undefined;
  readonly feeds?: OriginView | undefined;
}

export interface RuntimeObserver {
  created(subject: StreamView | OriginView, name: string): void;
  listened(subscription: SubscriptionView, how: Listening): void;
  connected(subscription: SubscriptionView): void;
  paused(subscription: SubscriptionView, entry: Entry): void;
  changed(subscription: SubscriptionView): void;
  /** With `isCleaningUp`, `released` follows when the source has finished. */
  ended(
    subscription: SubscriptionView,
    how: 'cancelled' | 'done' | 'errored',
    isCleaningUp: boolean,
  ): void;
  released(subscription: SubscriptionView): void;
  /** A buffer reached a depth worth a look. Called at powers of two only. */
  filled(holder: SubscriptionView | OriginView): void;
  /** An event was added after the last listener left. */
  wasted(origin: OriginView): void;
  /** Something that its owner must close has been made. */
  opened(origin: OriginView): void;
  closing(origin: OriginView): void;
  errorPassed(subscription: SubscriptionView, error: unknown): void;
  uncaught(subscription: SubscriptionView, error: unknown, isFromHandler: boolean): void;
  /** Until `leave`, new subscriptions serve this origin. */
  enterOrigin(origin: OriginView): void;
  leaveOrigin(): void;
  /** Until `leave`, new subscriptions belong to this owner. */
  enterOwner(owner: object, name: string): void;
  leaveOwner(): void;
  disposed(owner: object, method: string): void;
}

export interface Hook {
  observer: RuntimeObserver | undefined;
  /** `filled` is also called at this depth. */
  depthWanted: number;
}

function sharedHook(): Hook {
  const key = Symbol.for('streamscope.hook.v1');
  const found = (globalThis as { [key]?: Hook })[key];
  if (found) return found;
  const created: Hook = { observer: undefined, depthWanted: 0 };
  Reflect.defineProperty(globalThis, key, { value: created });
  return created;
}

export const hook: Hook = sharedHook();
