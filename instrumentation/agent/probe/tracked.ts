import type { ApiDescription } from '../../catalogue/entries';
import type { Indexed } from '../../library/hook';
import { clipName } from '../../protocol/clip';
import type { Ending, SubscriptionRecord } from '../../protocol/telemetry';
import type { Lifetime } from './lifetimes';
import { NO_SITE, type Site } from './sites';
import type { Group } from './tallies';
import { weakRef } from './weak';

export type Reading = Pick<
  SubscriptionRecord,
  | 'state'
  | 'events'
  | 'inputs'
  | 'buffers'
  | 'topic'
  | 'feeds'
  | 'into'
  | 'clue'
  | 'endsItself'
  | 'stuck'
>;

/** The objects that make up a subscription. */
export interface Parts {
  /** What its release would let go of. */
  readonly held: unknown[];
  /** What would let go, where others may hold those too. */
  readonly holder?: object | undefined;
  /** The adapter's own objects, which would not be there unwatched. */
  readonly notes: unknown[];
}

/** How an adapter reads its library's subscriptions. */
export interface SubscriptionReader<T> {
  readonly api: ApiDescription;
  read(target: T, tracked: Tracked): Reading;
  /** For a library that does not announce the end. */
  endingOf?(target: T): Ending | undefined;
  /** How it must have ended, where nothing but its end lets it become garbage. */
  readonly endingIfCollected?: Ending;
  /** Its owner's teardown is beginning. Returns its count of events, which must be kept from now on. */
  orphaned(target: T): number;
  /** The object that it listens to, and that holds it. */
  sourceOf?(target: T): object | undefined;
  /** The program has said that it need not wait for this one, as with an `unref()` on a timer. */
  isBackground?(target: T): boolean;
  /** Its inputs are not known yet when it is first noted. */
  readonly connectsLater?: boolean;
  /** For a heap snapshot. */
  parts?(target: T): Parts;
  /** The values in each of its buffers. */
  contents?(target: T): Indexed[];
  /** These two go on until the returned function is called. `distance` counts stages from the listener. */
  trace?(target: T, onValue: (distance: number, stage: string, value: unknown) => void): () => void;
  onFill?(target: T, onFill: () => void): () => void;
}

/** What few subscriptions have. It is kept apart, so that the others stay small. */
export interface Details {
  label?: string | undefined;
  waits?: SubscriptionRecord['waits'];
  stateSite?: number | undefined;
  /** The lifetimes that hold it, innermost first. */
  lifetimes?: Lifetime[];
  eventsAtDisposal?: number | undefined;
}

/** What a subscription tells of its changes. */
export interface ChangeListener {
  changed(tracked: Tracked): void;
  end(tracked: Tracked, how: Ending): void;
}

/** The probe's note of one subscription. It gets an id, and a record, only if it lives until a flush. */
export class Tracked {
  id = 0;
  digest = 0;
  isEnded = false;
  /** It has lived until a flush, and waits for its turn to get a record. */
  isQueued = false;
  /** Used from the end of the task that made it. Until then a `WeakRef` would hold it too, at a higher price. */
  weak: WeakRef<object> | undefined = undefined;
  extra: Details | undefined = undefined;

  constructor(
    readonly group: Group,
    public strong: object | undefined,
    readonly madeAt: number,
    readonly isGuessed: boolean,
  ) {}

  get site(): Site {
    return this.group.site;
  }

  /** For a finding that rests on this one subscription. */
  get certainSite(): Site {
    return this.isGuessed ? NO_SITE : this.group.site;
  }

  get reader(): SubscriptionReader<never> {
    return this.group.reader;
  }

  get target(): object | undefined {
    return this.strong ?? this.weak?.deref();
  }

  get source(): object | undefined {
    const { target } = this;
    return target && this.reader.sourceOf?.(target as never);
  }

  /** The innermost lifetime that has ended, or else the innermost. */
  get owner(): Lifetime | undefined {
    const lifetimes = this.extra?.lifetimes;
    return lifetimes?.find(({ record }) => record.disposal) ?? lifetimes?.[0];
  }

  get details(): Details {
    this.extra ??= {};
    return this.extra;
  }

  /** Asks that the subscription be read at the next flush, and not only when its turn comes. */
  touch(): void {
    if (!this.isEnded) this.group.listener.changed(this);
  }

  end(how: Ending): void {
    if (!this.isEnded) this.group.listener.end(this, how);
  }

  /** Gives the target, or ends the subscription if it is found to be over. */
  liveTarget(): object | undefined {
    if (this.isEnded) return undefined;
    const { target } = this;
    const { endingIfCollected = 'collected' } = this.reader;
    const ending = target ? this.reader.endingOf?.(target as never) : endingIfCollected;
    if (!ending) return target;
    this.end(ending);
    return undefined;
  }

  weaken(): void {
    if (!this.strong) return;
    this.weak = weakRef(this.strong);
    this.strong = undefined;
  }

  record(target: object): SubscriptionRecord {
    const { extra } = this;
    const { api, method, site } = this.group.tally;
    return {
      id: this.id,
      api,
      method,
      label: extra?.label === undefined ? undefined : clipName(String(extra.label)),
      site,
      guessed: this.isGuessed || undefined,
      madeAt: Math.round(this.madeAt),
      stateSite: extra?.stateSite,
      waits: extra?.waits,
      owner: this.owner?.record,
      eventsAtDisposal: extra?.eventsAtDisposal,
      ...this.reader.read(target as never, this),
    };
  }
}
