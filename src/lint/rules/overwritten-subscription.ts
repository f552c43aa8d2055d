import { groupBy } from '../../groups';
import type { Stored } from '../facts/fates';
import { isReleasing } from '../facts/handle-uses';
import { isLasting } from '../facts/life';
import { isInCleanUp, withCallees } from '../facts/owner';
import { releaseWords } from '../facts/releases';
import { repeatOf, retryOf, type Repeat } from '../facts/repeats';
import { subscriptionsIn, timeoutsIn, type Subscription } from '../facts/subscriptions';
import { releaseFirst } from '../fixes/release-field';
import { anyBetween } from '../search';
import { around, contains, nameOf, type Call, type Node } from '../tree';
import type { Unit } from '../unit';
import { hasHandle } from '../vocabulary';
import type { Problem, Rule } from './rule';

/** Whether the same block has just stored another, with no look at the variable since. */
function twiceInARow(unit: Unit, call: Call, { variable, by }: Stored): Repeat | undefined {
  const writesByBlock = unit.onceFor(variable, 'writes by block', () =>
    groupBy(unit.writesOf(variable), (use) => use.parent?.parent?.parent),
  );
  const block = by.parent?.parent;
  const storesAnother = ({ end, parent }: Node): boolean =>
    end < by.start && parent?.kind === 'assign' && nameOf(parent.value) === nameOf(call);
  const earlier =
    block?.kind === 'branch' ? undefined : writesByBlock.get(block)?.find(storesAnother);
  if (!earlier || anyBetween(unit.readsOf(variable), earlier.end, by.end)) return undefined;
  return { when: 'right after it was set', isRenewal: false };
}

/** Riverpod runs a notifier's clean-ups before each `build` but the first. */
function isCleanedUpFirst({ call, owner }: Subscription): boolean {
  const isOfRiverpod = owner?.kind === 'class' && owner.framework?.id === 'riverpod';
  return isOfRiverpod && around(call, 'function')?.name === 'build';
}

function examine(unit: Unit, subscription: Subscription): Problem[] {
  const { api, acquire, call, fate } = subscription;
  // The step of a timer chain that is overwritten has just run.
  if (!hasHandle(api) || api.repeatsItself || isCleanedUpFirst(subscription)) return [];
  if (fate.kind !== 'stored' || fate.by.kind !== 'assign' || fate.by.operator !== '=') return [];
  const { variable, by } = fate;
  const repeat =
    twiceInARow(unit, call, fate) ?? (acquire.endsItself ? retryOf : repeatOf)(unit, variable, by);
  if (!repeat || !isLasting(subscription.life)) return [];
  return [
    {
      node: call,
      summary: `'${variable.name}' is overwritten ${repeat.when}, and the ${api.noun} that it held stays live.`,
      advice: `Call ${releaseWords(subscription)} on it first.`,
      fixes: () => releaseFirst(unit, subscription, repeat.isRenewal),
    },
  ];
}

/**
 * A timeout that guards an attempt is cancelled when that succeeds. A lost one fires
 * regardless.
 */
function isMeantToBeCancelled(unit: Unit, timeout: Subscription): boolean {
  const { fate, owner, call } = timeout;
  if (fate.kind !== 'stored') return false;
  const releases = unit.readsOf(fate.variable).filter((use) => isReleasing(use, timeout));
  // One whose handler leads back here is overwritten only after it has fired.
  const isRenewedByItself = withCallees(unit, call.args).some((each) => contains(each, call));
  return !isRenewedByItself && releases.some((use) => !owner || !isInCleanUp(owner, use));
}

export const overwrittenSubscription: Rule = {
  description: 'A subscription that replaces another which may still be live.',
  help: 'Release the last one before storing the next.',
  check(unit) {
    const timeouts = timeoutsIn(unit).filter((each) => isMeantToBeCancelled(unit, each));
    return [...subscriptionsIn(unit), ...timeouts].flatMap((each) => examine(unit, each));
  },
};
