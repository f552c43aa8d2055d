// An observable does not know which operator made it, so each exported function is wrapped to say so.
import type { Wait } from '../../../library/hook';
import type { Probe } from '../../probe/probe';
import { NO_SITE, type Site } from '../../probe/sites';
import { disguise, type Method } from '../patch';
import { Labelled, isSubject, type Label, type Observable, type Role } from './shapes';

const NOT_OPERATORS = new Set([
  'pipe',
  'noop',
  'identity',
  'isObservable',
  'bindCallback',
  'bindNodeCallback',
]);
const WAITS: Record<string, Wait> = { firstValueFrom: 'event', lastValueFrom: 'done' };

type RoleOf = (args: unknown[]) => Role;
const always =
  (role: Role): RoleOf =>
  () =>
    role;
const merging: RoleOf = (args) =>
  args.some((each) => typeof each === 'number' && each !== Infinity) ? 'queue' : 'merge';

const ROLES: Record<string, RoleOf> = {
  ...Object.fromEntries(
    ['concatMap', 'concatMapTo', 'concatAll'].map((name) => [name, always('queue')]),
  ),
  ...Object.fromEntries(
    ['mergeMap', 'flatMap', 'mergeMapTo', 'mergeAll'].map((name) => [name, merging]),
  ),
  ...Object.fromEntries(['zip', 'zipWith'].map((name) => [name, always('zip')])),
  ...Object.fromEntries(
    ['share', 'shareReplay', 'refCount'].map((name) => [name, always('share')]),
  ),
  ...Object.fromEntries(['interval', 'animationFrames'].map((name) => [name, always('timer')])),
  ...Object.fromEntries(
    ['take', 'first', 'takeWhile', 'find', 'findIndex', 'elementAt'].map((name) => [
      name,
      always('limit'),
    ]),
  ),
  ...Object.fromEntries(
    ['forkJoin', 'toArray', 'reduce', 'last', 'takeLast', 'count', 'max', 'min'].map((name) => [
      name,
      always('collect'),
    ]),
  ),
  takeUntil: always('until'),
  timer: ([, period]) => (typeof period === 'number' && period >= 0 ? 'timer' : 'plain'),
};

export function isNamed(name: string, value: unknown): value is Method {
  return typeof value === 'function' && /^[a-z]/.test(name) && !NOT_OPERATORS.has(name);
}

export class Names {
  private readonly wrappers = new WeakMap<Method, Method>();

  constructor(private readonly probe: Probe) {}

  /** `rxjs` and `rxjs/operators` export the same functions, and still do afterwards. */
  wrap(name: string, original: Method): Method {
    let wrapper = this.wrappers.get(original);
    if (!wrapper) {
      const waits = Object.hasOwn(WAITS, name) && WAITS[name];
      wrapper = disguise(
        waits ? this.waiting(name, waits, original) : this.labelling(name, original),
        original,
      );
      this.wrappers.set(original, wrapper).set(wrapper, wrapper);
    }
    return wrapper;
  }

  waiting(method: string, waits: Wait, original: Method): Method {
    const { caller } = this.probe;
    return function entry(this: unknown, ...args: unknown[]): unknown {
      caller.waiter = { method, waits, entry };
      try {
        return original.apply(this, args);
      } finally {
        caller.waiter = undefined;
      }
    };
  }

  private labelling(name: string, original: Method): Method {
    const { probe } = this;
    const roleOf = Object.hasOwn(ROLES, name) ? ROLES[name] : undefined;
    const usualRole = roleOf?.([]);
    const unplaced: Label = {
      name,
      site: NO_SITE,
      role: usualRole === 'limit' || usualRole === 'collect' ? usualRole : 'plain',
    };
    // A finding may have to blame one that has a role, so it gets a stack more often.
    const cost = roleOf && unplaced.role === 'plain' ? 0.25 : 1;
    const { sampler } = probe;
    const budget = sampler.labelBudget(name);
    const sample = (entry: Method): Site =>
      probe.guard(() => sampler.sampleWithin(budget, entry, cost)) ?? NO_SITE;
    return function entry(this: unknown, ...args: unknown[]): unknown {
      const result: unknown = original.apply(this, args);
      if (!probe.isOn) return result;
      const site = budget.left > 0 || sampler.isExhaustive ? sample(entry) : NO_SITE;
      const role = roleOf?.(args) ?? 'plain';
      const label =
        site === NO_SITE && role === unplaced.role
          ? unplaced
          : { name, site, role, notifier: role === 'until' ? args[0] : undefined };
      if (typeof result !== 'function') return labelled(result, args[0], label);
      return (source: unknown): unknown => labelled(result(source), source, label);
    };
  }
}

function labelled(result: unknown, given: unknown, label: Label): unknown {
  const observable = result as Observable | undefined;
  const isNew = result !== given && typeof observable?.subscribe === 'function';
  if (isNew && !Labelled.of(observable) && !isSubject(observable)) new Labelled(observable, label);
  return result;
}
