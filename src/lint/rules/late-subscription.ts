import { awaitsBefore } from '../facts/flow';
import { isEndless } from '../facts/life';
import { isEverEnded } from '../facts/owners';
import { isEndedByOwner } from '../facts/releases';
import { subscriptionsIn, type Subscription } from '../facts/subscriptions';
import { guardAfterAwait } from '../fixes/guard';
import { between, type Node } from '../tree';
import type { Unit } from '../unit';
import type { Problem, Rule } from './rule';

/** Any test between the two may be about the owner's end. */
function isGuarded(unit: Unit, wait: Node, call: Node): boolean {
  const text = unit.text.slice(wait.end, call.start);
  return (
    /mounted|[dD]ispos|[cC]losed/.test(text) || (/\bif\b/.test(text) && /\breturn\b/.test(text))
  );
}

function examine(unit: Unit, subscription: Subscription): Problem[] {
  const { api, call, source, owner, fate } = subscription;
  if (owner?.kind !== 'class' || !owner.framework?.isView || fate.kind === 'handed-on') return [];
  const wait = awaitsBefore(call).at(-1);
  if (!wait || isGuarded(unit, wait, call) || !isEndless(subscription.life)) return [];
  const isLocal = fate.kind === 'stored' && fate.variable.role !== 'field';
  const isOnArm = between(wait, undefined).some(
    (outer) =>
      outer.kind === 'branch' && outer.end < call.start && /\breturn\b/.test(unit.textOf(outer)),
  );
  if (isLocal || isOnArm || isEndedByOwner(unit, source, owner) || !isEverEnded(unit, owner))
    return [];
  return [
    {
      node: call,
      summary:
        `${owner.name} may be disposed of during the await. ` +
        `This ${api.noun} is then made after ${owner.teardownName}() has run, and nothing releases it.`,
      doubt: 'The project does not show that the wait is long enough for that.',
      advice: 'Return if mounted is false, after the await.',
      related: [{ node: wait, message: 'The teardown can run during this' }],
      fixes: () => guardAfterAwait(unit, call, wait),
    },
  ];
}

export const lateSubscription: Rule = {
  description: 'A subscription that a Flutter State makes after an await, when it may be gone.',
  help: 'Return if mounted is false, after the await.',
  check: (unit) =>
    unit.isDart ? subscriptionsIn(unit).flatMap((each) => examine(unit, each)) : [],
};
