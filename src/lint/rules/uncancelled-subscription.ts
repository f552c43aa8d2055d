import { topicOf } from '../facts/acquiring';
import { doubtAboutSource } from '../facts/doubts';
import { isInField } from '../facts/fates';
import { isReleasing } from '../facts/handle-uses';
import { whereToRelease } from '../facts/owner';
import { isEverEnded } from '../facts/owners';
import { isReleased, releaseWords } from '../facts/releases';
import { START_EVENT } from '../facts/known-names';
import { isEndless } from '../facts/life';
import { subscriptionsIn, type Subscription } from '../facts/subscriptions';
import { stringOf } from '../facts/values';
import { releaseWithOwner } from '../fixes/keep';
import { around, nameOf, type Call } from '../tree';
import type { Unit } from '../unit';
import { hasHandle, isTimer } from '../vocabulary';
import { quoted, type Problem, type Rule } from './rule';

/**
 * In `new Observable(…)` or a controller's `onListen`, it lasts while that stream is listened
 * to.
 */
function isInProducer(call: Call): boolean {
  const holder = around(call, 'function')?.parent;
  const name = holder?.kind === 'property' ? holder.name : nameOf(holder);
  return /^(?:Observable|onListen|multi)$/.test(name);
}

function faultOf({ api, fate }: Subscription): string {
  if (!hasHandle(api)) return 'is never removed';
  if (fate.kind !== 'stored') return 'is dropped';
  return `is kept in '${fate.variable.name}', which the teardown does not cancel`;
}

function effectOf(unit: Unit, subscription: Subscription): string {
  const { source, life, acquire } = subscription;
  if (isTimer(subscription) || acquire.isGlobal) return 'it goes on';
  return life === 'timer' ? 'its timer runs on' : `${quoted(unit, source)} holds it`;
}

/** Its author has kept it in a field so as to release it, and nothing does. */
function isKeptInVain(unit: Unit, subscription: Subscription): boolean {
  const { fate, life } = subscription;
  if (life !== 'unknown' || !isInField(fate)) return false;
  return !unit.readsOf(fate.variable).some((use) => isReleasing(use, subscription));
}

function examine(unit: Unit, subscription: Subscription): Problem[] {
  const { api, call, owner, fate } = subscription;
  if (!owner || isInProducer(call) || isReleased(unit, subscription, owner)) return [];
  if (START_EVENT.test(stringOf(unit, topicOf(call, subscription)) ?? '')) return [];
  const mayGoOn = isEndless(subscription.life) || isKeptInVain(unit, subscription);
  if (!mayGoOn || !isEverEnded(unit, owner)) return [];
  const effect = effectOf(unit, subscription);
  const start = fate.kind === 'stored' ? 'Call' : 'Keep it, and call';
  const { teardown } = owner;
  return [
    {
      node: call,
      summary: `This ${api.noun} ${faultOf(subscription)}, so ${effect} after ${owner.name} has gone.`,
      doubt: doubtAboutSource(unit, subscription),
      advice: `${start} ${releaseWords(subscription)} ${whereToRelease(owner)}.`,
      related: teardown ? [{ node: teardown, message: 'This teardown does not release it' }] : [],
      fixes: () => releaseWithOwner(unit, subscription),
    },
  ];
}

export const uncancelledSubscription: Rule = {
  description: 'A subscription or listener that outlives its owner, because nothing releases it.',
  help: "Keep it, and release it in its owner's teardown.",
  check: (unit) => subscriptionsIn(unit).flatMap((each) => examine(unit, each)),
};
