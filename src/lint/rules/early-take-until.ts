import { applying, endOfChain, operatorsAfter } from '../facts/chains';
import { afterOperators, innerLife } from '../facts/sources';
import { isEndless } from '../facts/life';
import { subscriptionAt } from '../facts/subscriptions';
import { moveLast } from '../fixes/move-last';
import { nameOf, type Call } from '../tree';
import type { Unit } from '../unit';
import type { Problem, Rule } from './rule';

function examine(unit: Unit, until: Call): Problem[] {
  const after = operatorsAfter(unit, until);
  const index = after.findIndex((each) => isEndless(innerLife(unit, each)));
  const inner = after[index];
  const mayEndLater = !isEndless(afterOperators(unit, 'outside', after.slice(index + 1)));
  const end = endOfChain(unit, applying(until));
  const subscription = subscriptionAt(unit, end);
  if (!inner || mayEndLater || (subscription && subscription.fate.kind !== 'dropped')) return [];
  return [
    {
      node: subscription ? end : until,
      summary: `${nameOf(until)} ends only what comes before it. The subscription that ${nameOf(inner)} makes stays live.`,
      advice: `Make ${nameOf(until)} the last operator.`,
      related: [{ node: inner, message: 'This subscribes again' }],
      fixes: () => moveLast(unit, until, after),
    },
  ];
}

export const earlyTakeUntil: Rule = {
  description: 'A takeUntil before an operator that subscribes again.',
  help: 'Make takeUntil the last operator.',
  check: (unit) =>
    unit
      .callsTo('takeUntil', 'takeUntilDestroyed', 'untilDestroyed')
      .flatMap((each) => examine(unit, each)),
};
