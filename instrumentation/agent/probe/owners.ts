import type { LifetimeDescription } from '../../catalogue/entries';
import { SCOPE } from '../../catalogue/lifetimes';
import type { Entry } from '../../library/hook';
import type { Caller } from './caller';
import type { Lifetime, Lifetimes } from './lifetimes';
import type { Site, Sites } from './sites';
import { Stamp } from './stamp';
import type { Tracked } from './tracked';

/** What is known of an object that has a lifetime. */
export interface OwnerFacts {
  readonly kind: LifetimeDescription;
  readonly name: string;
  /** The only methods that end it. Without a list, whatever is reported does. */
  readonly teardowns?: readonly string[];
}

interface Ownership {
  readonly lifetime: Lifetime;
  readonly facts: OwnerFacts;
}

class Owned extends Stamp {
  #ownership: Ownership | undefined;

  static of(owner: object): Ownership | undefined {
    return #ownership in owner ? owner.#ownership : undefined;
  }

  static set(owner: object, ownership: Ownership | undefined): void {
    (#ownership in owner ? owner : new Owned(owner)).#ownership = ownership;
  }
}

/** The lifetimes of objects. One that is used again after its disposal begins another. */
export class Owners {
  /** By the owner's name, and then by the teardown's mark or name. */
  private readonly teardownSites = new Map<string, Map<number | string, Site>>();

  constructor(
    private readonly lifetimes: Lifetimes,
    private readonly sites: Sites,
    caller: Caller,
  ) {
    lifetimes.providers.push((tracked, mark) => {
      const { scope } = caller;
      // A scope that the user has entered says more than the `this` of the call.
      if (!scope) return mark?.lifetimeFor(tracked);
      return this.lifetimeOf(scope.owner, tracked, () => ({ kind: SCOPE, name: scope.name }));
    });
  }

  /** `describe` is asked once in each lifetime, and gives nothing for an object that has none. */
  lifetimeOf(
    owner: object,
    tracked: Tracked,
    describe: () => OwnerFacts | undefined,
  ): Lifetime | undefined {
    // An object that listens to itself takes the subscription with it.
    if (tracked.isEnded || tracked.source === owner) return undefined;
    const known = Owned.of(owner);
    if (known) return known.lifetime;
    const facts = describe();
    if (!facts) return undefined;
    const lifetime = this.lifetimes.begin(facts.kind, facts.name, tracked.site);
    Owned.set(owner, { lifetime, facts });
    return lifetime;
  }

  disposed(owner: object, method: string, site: (lifetime: Lifetime) => Site): void {
    const known = Owned.of(owner);
    if (!known || known.facts.teardowns?.includes(method) === false) return;
    Owned.set(owner, undefined);
    this.lifetimes.end(known.lifetime, method, site);
  }

  /**
   * The same, for the teardown that has called `entry`. Its stack is taken once, so that each
   * disposal is cheap. `markId` is 0 if it has no mark.
   */
  tornDown(owner: object, method: string, markId: number, entry: Entry): void {
    this.disposed(owner, method, ({ record }) =>
      this.siteOfTeardown(record.name, markId || method, entry),
    );
  }

  private siteOfTeardown(ownerName: string, key: number | string, entry: Entry): Site {
    const ofOwner = this.teardownSites.get(ownerName) ?? new Map<number | string, Site>();
    const known = ofOwner.get(key);
    if (known) return known;
    const site = this.sites.capture(entry);
    this.teardownSites.set(ownerName, ofOwner.set(key, site));
    return site;
  }
}
