/** The private parts of RxJS 6 and 7 that the adapter reads, and the notes that it keeps on them. */
import type { Site } from '../../probe/sites';
import type { Origin } from '../../probe/streams';
import type { Tracked } from '../../probe/tracked';
import { Stamp } from '../../probe/stamp';
import { type Method } from '../patch';

export interface Observable {
  readonly source?: Observable;
  readonly operator?: unknown;
  subscribe: Method;
}

export interface Subject extends Observable {
  readonly observers: unknown[] | null;
  readonly isStopped: boolean;
  readonly closed: boolean;
  /** A `ReplaySubject`'s, in 7 and in 6. */
  readonly _buffer?: unknown[];
  readonly _events?: unknown[];
  readonly _bufferSize?: number;
  readonly _windowTime?: number;
}

export interface Subscriber {
  readonly closed: boolean;
  readonly isStopped: boolean;
  readonly destination?: Partial<Subscriber> | null;
  _next: Method;
  /** What it releases: in 7.5 and later, in earlier 7, and in 6. */
  readonly _finalizers?: unknown[] | null;
  readonly _teardowns?: unknown[] | null;
  readonly _subscriptions?: unknown[] | null;
  /** These four are RxJS 6's. */
  readonly parent?: Partial<Subscriber>;
  readonly _parentSubscriber?: unknown;
  readonly buffer?: unknown[];
  readonly iterators?: { readonly buffer?: unknown[] }[];
}

/** What the adapter needs of the package's exports. */
export interface Rxjs {
  readonly Observable: { prototype: Observable; new (): Observable };
  readonly Subject: { prototype: Subject; new (): Subject };
  readonly Subscriber: { prototype: Subscriber };
  readonly EMPTY: Observable;
  readonly NEVER: Observable;
}

/** What an operator or a source does that the adapter must know of. */
export type Role =
  | 'plain'
  | 'queue'
  | 'merge'
  | 'zip'
  | 'share'
  | 'until'
  | 'limit'
  | 'collect'
  | 'timer'
  | 'inert'
  | 'custom';

export interface Label {
  readonly name: string;
  readonly site: Site;
  readonly role: Role;
  /** The notifier of a `takeUntil`. */
  readonly notifier?: unknown;
}

export class Labelled extends Stamp {
  readonly #label: Label;

  constructor(observable: Observable, label: Label) {
    super(observable);
    this.#label = label;
  }

  static of(observable: object): Label | undefined {
    return #label in observable ? observable.#label : undefined;
  }
}

/** A subscriber's place in a chain. */
export class Link {
  /** RxJS passes one subscriber on through `defer`, `asObservable` and the like. These came after `first`. */
  later: Observable[] | undefined = undefined;
  /** The operator whose inputs are this subscriber's children, if it holds anything. */
  holder: Label | undefined = undefined;
  /** The link that it passes its events to, and how long that one's chain was when it joined. */
  parent: Link | undefined = undefined;
  joinsAt = 0;
  /** The most events that its operator has held. */
  peak = 0;
  /** How many children it has had. */
  children = 0;
  /** Those of them whose events it may hold. */
  counted: Link[] | undefined = undefined;
  events = 0;
  /** The user's own `new Observable` that it is subscribed to. */
  producer: Observable | undefined = undefined;
  /** These three are set only at the listener's end. */
  tracked: Tracked | undefined = undefined;
  feeds: Origin | undefined = undefined;
  handlesErrors = false;

  constructor(public first: Observable | undefined) {}

  /** A subscription that the program keeps after its end must not keep its chain alive. */
  release(): void {
    this.first = undefined;
    this.later = undefined;
    this.holder = undefined;
    this.feeds = undefined;
  }

  /** From the listener's side to the source's. */
  get chain(): Observable[] {
    return this.first ? [this.first, ...(this.later ?? [])] : [];
  }
}

export class Linked extends Stamp {
  readonly #link: Link;

  constructor(subscriber: object, link: Link) {
    super(subscriber);
    this.#link = link;
  }

  static of(subscriber: object): Link | undefined {
    return #link in subscriber ? subscriber.#link : undefined;
  }
}

/** An operator's result on a subject is a subject too, with a `source`. */
export function isSubject(observable: Observable): observable is Subject {
  return observable.source === undefined && 'observers' in observable;
}
