import type { LifetimeDescription } from '../../catalogue/entries';
import { SCOPE } from '../../catalogue/lifetimes';
import type { Lifetime, Lifetimes } from './lifetimes';
import type { Site } from './sites';
import type { Tracked } from './subscriptions';

/** The lifetimes of objects. One that is used again after its disposal begins another. */
export class Owners {
  private readonly byObject = new WeakMap<object, Lifetime>();
  private readonly entered: [owner: object, name: string][] = [];

  constructor(private readonly lifetimes: Lifetimes) {
    lifetimes.providers.push((tracked) => {
      const { current } = this;
      return current && this.lifetimeFor(tracked, current[0], SCOPE, current[1]);
    });
  }

  /** An owner that names itself, such as a `Scope`, is in charge until `leave`. */
  enter(owner: object, name: string): void {
    this.entered.push([owner, name]);
  }

  leave(): void {
    this.entered.pop();
  }

  get current(): readonly [owner: object, name: string] | undefined {
    return this.entered.at(-1);
  }

  /** There is none for an object that listens to itself, because the two go together. */
  lifetimeFor(
    tracked: Tracked,
    owner: object,
    kind: LifetimeDescription,
    name: string,
  ): Lifetime | undefined {
    if (tracked.isEnded || tracked.reader.isOwnSource?.(tracked.target as never, owner))
      return undefined;
    let lifetime = this.byObject.get(owner);
    if (!lifetime) {
      lifetime = this.lifetimes.begin(kind, name, tracked.site);
      this.byObject.set(owner, lifetime);
    }
    return lifetime;
  }

  assign(tracked: Tracked, owner: object, name: string): void {
    const lifetime = this.lifetimeFor(tracked, owner, SCOPE, name);
    if (lifetime) this.lifetimes.hold(lifetime, tracked);
  }

  disposed(owner: object, method: string, site: () => Site): void {
    const lifetime = this.byObject.get(owner);
    if (!lifetime) return;
    this.byObject.delete(owner);
    this.lifetimes.end(lifetime, method, site);
  }
}
