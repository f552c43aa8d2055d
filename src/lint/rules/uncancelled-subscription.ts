import { keepAndCancel } from '../fixes/keep';
import { isInCleanUp, memberAround, whereToRelease, type Owner } from '../owners';
import { isEndless } from '../sources';
import {
  endsWithOwner,
  isRemoved,
  subscriptionsIn,
  type Fate,
  type Subscription,
} from '../subscriptions';
import { around, callOn, contains, nameOf, type Node, type Variable } from '../tree';
import { anyBetween, type Unit } from '../unit';
import { quoted, type Problem, type Rule } from './rule';

/** Uses of a subscription, or of a list of them, that neither end it nor give it to anyone. */
const HARMLESS = new Set([
  'pause',
  'resume',
  'isPaused',
  'closed',
  'onData',
  'onError',
  'onDone',
  'push',
  'add',
  'length',
]);

function isReleased(
  unit: Unit,
  { call }: Subscription,
  owner: Owner,
  { variable }: Extract<Fate, { kind: 'stored' }>,
): boolean {
  const isShared =
    variable.role === 'field' &&
    (owner.hasUnknownBase ? variable.modifiers.includes('undeclared') : false);
  if (
    isShared ||
    variable.role === 'parameter' ||
    (variable.role === 'local' && !contains(owner.node, variable) && owner.node.kind === 'class')
  )
    return true;
  return (
    anyBetween(unit.readsOf(variable), call.start, call.end) ||
    unit.onceFor(variable, `released by ${owner.node.start}`, () =>
      isReadToRelease(unit, owner, variable),
    )
  );
}

function isReadToRelease(unit: Unit, owner: Owner, variable: Variable): boolean {
  const stores = ({ parent }: Node): boolean =>
    parent?.kind === 'assign'
      ? /listen|subscribe/.test(nameOf(parent.value))
      : ['push', 'add'].includes(nameOf(parent));
  const subscribing = new Set(unit.usesOf(variable).filter(stores).map(memberAround));
  return unit.readsOf(variable).some((use) => {
    if (isInCleanUp(owner, use)) return true;
    if (use.parent?.kind === 'member' && HARMLESS.has(use.parent.name)) return false;
    if (use.parent?.kind === 'branch' || use.parent?.kind === 'other') return false;
    // A cancel just before the next subscription leaves the last one live. A method that only cancels is there to be called.
    const isCancel = ['cancel', 'unsubscribe'].includes(nameOf(callOn(use)));
    return !isCancel || variable.role === 'local' || !subscribing.has(memberAround(use));
  });
}

function examine(unit: Unit, subscription: Subscription): Problem[] {
  const { call, source, owner, fate, life, isListener, release } = subscription;
  if (!owner || !isEndless(life) || fate.kind === 'handed-on' || endsWithOwner(unit, subscription))
    return [];
  if (
    isListener
      ? fate.kind !== 'dropped' || isRemoved(unit, subscription)
      : fate.kind === 'stored' && isReleased(unit, subscription, owner, fate)
  )
    return [];
  // Inside `new Observable(…)` or a controller's `onListen`, it lives as long as that stream is listened to.
  const holder = around(call, 'function')?.parent;
  if (
    holder &&
    holder.kind !== 'class' &&
    /^(?:Observable|onListen|multi)$/.test(
      holder.kind === 'property' ? holder.name : nameOf(holder),
    )
  )
    return [];

  const what = isListener
    ? 'listener is never removed'
    : fate.kind === 'stored'
      ? `subscription is kept in '${fate.variable.name}', which the teardown does not cancel`
      : 'subscription is dropped';
  const why = life === 'timer' ? 'its timer runs on' : `${quoted(unit, source)} holds it`;
  return [
    {
      node: call,
      summary: `This ${what}, so ${why} after ${owner.name === 'This effect' ? 'the effect' : owner.name} has gone.`,
      advice: `${fate.kind === 'stored' ? 'Call' : 'Keep it, and call'} ${release}() ${whereToRelease(owner)}.`,
      related: owner.teardown
        ? [{ node: owner.teardown, message: 'This teardown does not release it' }]
        : [],
      fix: keepAndCancel(unit, subscription),
    },
  ];
}

export const uncancelledSubscription: Rule = {
  description: 'A subscription or listener that outlives its owner, because nothing releases it.',
  check: (unit) => subscriptionsIn(unit).flatMap((each) => examine(unit, each)),
};
