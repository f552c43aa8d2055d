import type { Lifetime } from '../../probe/lifetimes';
import type { Probe } from '../../probe/probe';
import { NO_SITE } from '../../probe/sites';
import type { Tracked } from '../../probe/tracked';
import type { Component, Framework } from './component';

interface Living {
  readonly key: WeakRef<object>;
  readonly isOver: Component['isOver'];
}

/** Gives subscriptions to components. It looks for their ends, so no framework calls our code. */
export class Components {
  private readonly byKey = new WeakMap<object, Lifetime>();
  private readonly living = new Map<Lifetime, Living>();

  constructor(
    private readonly probe: Probe,
    private readonly frameworks: readonly Framework[],
  ) {
    probe.lifetimes.providers.push((tracked) => {
      const component = this.find((framework) => framework.current?.(tracked.site));
      return component && this.lifetimeOf(component, tracked);
    });
  }

  of(instance: object): Component | undefined {
    return this.find((framework) => framework.of?.(instance));
  }

  lifetimeOf({ key, kind, name, isOver }: Component, tracked: Tracked): Lifetime | undefined {
    // An element that listens to itself takes the listener with it.
    if (tracked.source === key) return undefined;
    const known = this.byKey.get(key);
    // An element that is put back into the page begins another lifetime.
    if (known && (!known.record.disposal || isOver(key as never))) return known;
    const lifetime = this.probe.lifetimes.begin(kind, name, tracked.site);
    this.byKey.set(key, lifetime);
    this.living.set(lifetime, { key: new WeakRef(key), isOver });
    return lifetime;
  }

  /** Ends the lifetimes of the components that have gone. */
  sweep(): void {
    for (const [lifetime, { key, isOver }] of this.living) {
      const component = key.deref();
      if (component && !isOver(component as never)) continue;
      this.living.delete(lifetime);
      this.probe.lifetimes.end(lifetime, '', () => NO_SITE);
    }
    for (const framework of this.frameworks) framework.afterSweep?.();
  }

  private find(ask: (framework: Framework) => Component | undefined): Component | undefined {
    for (const framework of this.frameworks) {
      const component = ask(framework);
      if (component) return component;
    }
    return undefined;
  }
}
