import { isInField } from '../facts/fates';
import { isInCleanUp, whereToRelease, type ClassOwner, type Owner } from '../facts/owner';
import type { Subscription } from '../facts/subscriptions';
import type { Unit } from '../unit';
import { takeUntilDestroyed } from './angular';
import type { Change, Fix } from './edit';
import { keepInClass } from './keep-in-class';
import { keepInEffect, keepInScope, registerWith, riverpodHook } from './keep-in-function';
import { releaseField } from './release-field';
import { usesHandler } from './releasing';
import { isApiCertain, isEndOfUse, isInSetUp } from './safety';

function changeInClass(
  unit: Unit,
  subscription: Subscription,
  owner: ClassOwner,
): Change | undefined {
  const { fate, call } = subscription;
  if (owner.framework?.hook)
    return registerWith(unit, subscription, riverpodHook(isInSetUp(owner, call)));
  const change = isInField(fate)
    ? releaseField(unit, subscription, owner, fate)
    : keepInClass(unit, subscription, owner);
  return change && { ...change, isSafe: change.isSafe && isEndOfUse(unit, owner, call) };
}

function changeFor(unit: Unit, subscription: Subscription, owner: Owner): Change | undefined {
  switch (owner.kind) {
    case 'class':
      return changeInClass(unit, subscription, owner);
    case 'effect':
      return keepInEffect(unit, subscription, owner);
    case 'scope':
      return keepInScope(unit, subscription, owner);
  }
}

function verbFor(subscription: Subscription): string {
  if (subscription.acquire.isNew) return 'Release';
  return usesHandler(subscription) ? 'Remove' : 'Cancel';
}

/** Has a subscription released at the end of its owner. */
export function releaseWithOwner(unit: Unit, subscription: Subscription): Fix[] {
  const { owner, fate, call } = subscription;
  if (!owner || fate.kind === 'handed-on' || isInCleanUp(owner, call)) return [];
  const isDroppedInClass = owner.kind === 'class' && fate.kind === 'dropped';
  const idiom = isDroppedInClass ? takeUntilDestroyed(unit, subscription, owner) : undefined;
  const change = idiom ?? changeFor(unit, subscription, owner);
  if (!change) return [];
  const verb = verbFor(subscription);
  const title = idiom ? 'End it with takeUntilDestroyed' : `${verb} it ${whereToRelease(owner)}`;
  // A source that cannot be read may be a request, which is meant to be finished.
  const isSafe =
    change.isSafe && subscription.life !== 'unknown' && isApiCertain(unit, subscription);
  return [{ title, edits: change.edits, isSafe }];
}
