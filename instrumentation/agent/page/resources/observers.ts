import { OBSERVERS } from '../../../catalogue/page';
import type { Probe } from '../../probe/probe';
import { NO_SITE } from '../../probe/sites';
import type { Origin } from '../../probe/streams';
import type { SubscriptionReader, Tracked } from '../../probe/tracked';
import { afterCall, watchMethod, type Call } from '../natives';
import { targetReader } from './targets';

const CLASSES = [
  'ResizeObserver',
  'IntersectionObserver',
  'MutationObserver',
  'PerformanceObserver',
];

/** One observer on one target. The browser holds neither for the other's sake, and nor does this. */
interface Observation {
  readonly observer: WeakRef<object>;
  readonly target: WeakRef<object>;
  readonly feeds: Origin | undefined;
  tracked?: Tracked;
}

class Observers {
  /** Both are by observer. */
  private readonly all = new WeakMap<object, Set<Observation>>();
  private readonly byTarget = new WeakMap<object, WeakMap<object, Observation>>();
  private readonly reader: SubscriptionReader<Observation>;

  constructor(private readonly probe: Probe) {
    const ofTargets = targetReader(OBSERVERS);
    this.reader = {
      api: OBSERVERS,
      orphaned: () => 0,
      endingOf: ({ target }) => (target.deref() ? undefined : 'collected'),
      sourceOf: ({ target }) => target.deref(),
      parts: (observation) => ({ held: [observation.observer.deref()], notes: [observation] }),
      read: ({ target, feeds }) => ({
        state: 'active',
        inputs: [{ stream: probe.streams.touch(target.deref() ?? {}, ofTargets), stages: [] }],
        feeds: probe.streams.idOf(feeds),
      }),
    };
  }

  observed(className: string, { self, args, entry }: Call): void {
    const { probe } = this;
    const observer = self as object;
    const target = className === 'PerformanceObserver' ? performance : (args[0] as object);
    const targets = this.byTarget.get(observer) ?? new WeakMap<object, Observation>();
    if (targets.has(target)) return;
    const site = probe.sampler.sample(entry, className, 0.1);
    if (site === NO_SITE) return;

    const feeds = probe.caller.serving?.();
    const observation: Observation = {
      observer: new WeakRef(observer),
      target: new WeakRef(target),
      feeds,
    };
    this.byTarget.set(observer, targets.set(target, observation));
    const observations = this.all.get(observer) ?? new Set();
    this.all.set(observer, observations.add(observation));
    observation.tracked = probe.listen(observation, this.reader, 'observe', site);
    observation.tracked.details.label = className;
  }

  unobserved({ self, args: [target] }: Call): void {
    const targets = this.byTarget.get(self as object);
    const observation = targets?.get(target as object);
    if (!observation) return;
    observation.tracked?.end('cancelled');
    this.all.get(self as object)?.delete(observation);
    targets?.delete(target as object);
  }

  disconnected({ self }: Call): void {
    for (const { tracked } of this.all.get(self as object) ?? []) tracked?.end('cancelled');
    this.all.delete(self as object);
    this.byTarget.delete(self as object);
  }
}

export function watchObservers(probe: Probe): void {
  const observers = new Observers(probe);
  for (const name of CLASSES) {
    const prototype = (Reflect.get(globalThis, name) as { prototype: object } | undefined)
      ?.prototype;
    if (!prototype) continue;
    const watch = (key: string, note: (call: Call) => void): void =>
      watchMethod(probe, prototype, key, afterCall(note));
    watch('observe', (call) => observers.observed(name, call));
    watch('unobserve', (call) => observers.unobserved(call));
    watch('disconnect', (call) => observers.disconnected(call));
  }
}
