import { awaitsBefore } from '../facts/flow';
import { isLasting } from '../facts/life';
import { isReleasing } from '../facts/handle-uses';
import { releaseWords } from '../facts/releases';
import { subscriptionsIn, type Subscription } from '../facts/subscriptions';
import { around, between, descendants, nameOf, type Node } from '../tree';
import type { Unit } from '../unit';
import type { Problem, Rule } from './rule';

/** Only a wait that is written to fail counts. Nearly any other may, but seldom does. */
function isWrittenToFail(unit: Unit, wait: Node, { call }: Subscription): boolean {
  const times = (node: Node): boolean =>
    node.kind === 'call' && nameOf(node) === 'timeout' && !unit.textOf(node).includes('onTimeout');
  const isFailedByHandler =
    /\.future\b/.test(unit.textOf(wait)) && unit.textOf(call).includes('completeError');
  return isFailedByHandler || descendants(wait).some(times);
}

function examine(unit: Unit, subscription: Subscription): Problem[] {
  const { api, call, fate } = subscription;
  if (fate.kind !== 'stored' || fate.isCollected || fate.variable.role !== 'local') return [];
  const func = around(call, 'function');
  const [release, another] = unit.readsOf(fate.variable);
  if (
    !release ||
    another ||
    !isReleasing(release, subscription) ||
    around(release, 'function') !== func
  )
    return [];
  const isCaught = (wait: Node): boolean =>
    between(wait, func).some(({ kind, start }) => kind === 'try' && start > call.end);
  const waits = awaitsBefore(release).filter((wait) => wait.start > call.end && !isCaught(wait));
  const failing = waits.find((wait) => isWrittenToFail(unit, wait, subscription));
  const isInFinally = between(release, func).some(({ kind }) => kind === 'try');
  if (!failing || isInFinally || !isLasting(subscription.life) || subscription.life === 'fresh')
    return [];
  return [
    {
      node: call,
      summary: `This ${api.noun} stays live when the await fails, since its release is then skipped.`,
      advice: `Call ${releaseWords(subscription)} in a finally block.`,
      related: [
        { node: failing, message: 'This can throw' },
        { node: release, message: 'This is then skipped' },
      ],
    },
  ];
}

export const skippedRelease: Rule = {
  description: 'A release that is skipped when an await before it fails.',
  help: 'Release it in a finally block.',
  check: (unit) => subscriptionsIn(unit).flatMap((each) => examine(unit, each)),
};
