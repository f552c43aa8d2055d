// The objects that a package makes for the user's call, and that the user shuts down.
import { PRODUCTS } from '../../catalogue/lifetimes';
import type { Method } from '../adapters/patch';
import { describeObject } from '../probe/object-owners';
import type { Probe } from '../probe/probe';
import type { Tracked } from '../probe/tracked';
import { unmarkedTeardownsOf, watchTeardowns } from './unmarked-teardowns';

export class Products {
  /** What the package has subscribed to during the last marked call, before its object could be named. */
  private making: { id: number; name: string; subscriptions: Tracked[] } | undefined;

  constructor(private readonly probe: Probe) {}

  /** Gives the function that collects the call's subscriptions. */
  begin(id: number, name: string): (tracked: Tracked) => undefined {
    const subscriptions: Tracked[] = [];
    this.making = { id, name, subscriptions };
    return (tracked) => {
      subscriptions.push(tracked);
      return undefined;
    };
  }

  made(id: number, product: object, onShutdown: (method: string, entry: Method) => void): void {
    const { making, probe } = this;
    this.making = undefined;
    if (making?.id !== id || probe.host.isProxy?.(product)) return;
    const describe = (): ReturnType<typeof describeObject> => {
      const facts = describeObject({ apis: [], lifetimes: PRODUCTS }, product, true);
      if (facts)
        watchTeardowns(product, unmarkedTeardownsOf(product, facts.teardowns ?? []), onShutdown);
      return facts && { ...facts, name: facts.name === 'Object' ? making.name : facts.name };
    };
    for (const tracked of making.subscriptions) {
      const lifetime = probe.owners.lifetimeOf(product, tracked, describe);
      if (lifetime) probe.lifetimes.hold(lifetime, tracked);
    }
  }
}
