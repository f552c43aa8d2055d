import { callOn, nameOf, type Call, type Node } from '../tree';
import type { Unit } from '../unit';
import { operatorsOf } from './chains';
import type { Life } from './life';
import { isInCleanUp } from './owner';
import { ownerOf } from './owners';
import { afterOperators, lifeOf } from './sources';

/** Whether an operator ends its stream when its owner ends, and no sooner. */
export function firesAtTeardown(unit: Unit, until: Call): boolean {
  if (nameOf(until) !== 'takeUntil')
    return /^(?:takeUntilDestroyed|untilDestroyed)$/.test(nameOf(until));
  const notifier = unit.variableOf(until.args[0]);
  const owner = notifier && ownerOf(unit, notifier.value ?? until);
  const uses = notifier ? unit.readsOf(notifier) : [];
  const firings = uses.filter((use) => /^(?:next|add)$/.test(nameOf(callOn(use))));
  return (
    owner !== undefined && firings.length > 0 && firings.every((use) => isInCleanUp(owner, use))
  );
}

/** The life of a stream for as long as its owner is there. */
export function lifeWithinOwner(unit: Unit, source: Node): Life {
  // Whatever its target is, it never completes.
  if (nameOf(source) === 'fromEvent') return 'own';
  if (source.kind !== 'call' || source.callee.kind !== 'member' || nameOf(source) !== 'pipe')
    return lifeOf(unit, source);
  const operators = operatorsOf(source).filter(
    (each) => each.kind !== 'call' || !firesAtTeardown(unit, each),
  );
  return afterOperators(unit, lifeWithinOwner(unit, source.callee.object), operators);
}
