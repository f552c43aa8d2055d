import type { LifetimeDescription } from '../../catalogue/entries';
import { clipName } from '../../protocol/clip';
import type { OwnerRecord } from '../../protocol/telemetry';
import type { Mark } from './caller';
import type { Outbox } from './outbox';
import type { Site } from './sites';
import type { Tracked } from './tracked';

const COMPACT_EVERY = 16;

/** Something that ends, and should take its subscriptions with it. */
export class Lifetime {
  /** The ended and the disowned stay for a while, because a `Set` costs more than a subscription. */
  private held: Tracked[] = [];
  private compactAt = COMPACT_EVERY;

  constructor(readonly record: OwnerRecord) {}

  get subscriptions(): Tracked[] {
    return this.held.filter(({ isEnded, extra }) => !isEnded && extra?.lifetimes?.includes(this));
  }

  add(tracked: Tracked): void {
    if (this.held.push(tracked) < this.compactAt) return;
    this.held = this.subscriptions;
    this.compactAt = this.held.length * 2 + COMPACT_EVERY;
  }
}

/** Names the lifetime, if any, within which a subscription is being made. */
export type LifetimeProvider = (tracked: Tracked, mark: Mark | undefined) => Lifetime | undefined;

function orphan(tracked: Tracked): void {
  const { target } = tracked;
  tracked.details.eventsAtDisposal ??= target && tracked.reader.orphaned(target as never);
  tracked.touch();
}

/** Gives each new subscription to the lifetimes that it is made within, and notes their ends. */
export class Lifetimes {
  /** Innermost first: an object comes before the test that made it. */
  readonly providers: LifetimeProvider[] = [];
  private lastId = 0;

  constructor(
    private readonly outbox: Outbox,
    private readonly now: () => number,
  ) {}

  begin(kind: LifetimeDescription, name: string, site?: Site): Lifetime {
    const record: OwnerRecord = {
      id: ++this.lastId,
      kind: this.outbox.idOfLifetimeKind(kind),
      name: clipName(name),
      site: site?.id,
      beganAt: this.now(),
      disposal: undefined,
    };
    return new Lifetime(record);
  }

  /** Asks each provider about a subscription that has just been made. */
  claim(tracked: Tracked, mark: Mark | undefined): void {
    for (const provider of this.providers) {
      const lifetime = provider(tracked, mark);
      if (lifetime) this.hold(lifetime, tracked);
    }
  }

  /** Asks the same of a call that may only later turn out to be a subscription. Nothing holds it yet. */
  around(tracked: Tracked, mark: Mark | undefined): Lifetime[] {
    const lifetimes: Lifetime[] = [];
    for (const provider of this.providers) {
      const lifetime = provider(tracked, mark);
      if (lifetime) lifetimes.push(lifetime);
    }
    return lifetimes;
  }

  /** Call it for the innermost lifetime first. */
  hold(lifetime: Lifetime, tracked: Tracked): void {
    if (tracked.isEnded) return;
    const { details } = tracked;
    const inner = details.lifetimes?.at(-1)?.record;
    const { id, kind, name } = lifetime.record;
    if (inner) inner.parent ??= { id, kind, name };
    details.lifetimes = details.lifetimes ? [...details.lifetimes, lifetime] : [lifetime];
    lifetime.add(tracked);
    if (lifetime.record.disposal) orphan(tracked);
  }

  /** Takes a subscription from a lifetime that turns out not to own it. */
  disown(lifetime: Lifetime, tracked: Tracked): void {
    tracked.details.lifetimes = tracked.details.lifetimes?.filter((each) => each !== lifetime);
  }

  end(lifetime: Lifetime, method: string, site: (lifetime: Lifetime) => Site): void {
    lifetime.record.disposal = {
      time: this.now(),
      method: clipName(method),
      site: site(lifetime).id,
    };
    for (const tracked of lifetime.subscriptions) orphan(tracked);
  }
}
