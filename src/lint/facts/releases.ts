// Whether what is acquired is released by the end of its owner. In doubt, it is.
import type { Release } from '../../../instrumentation/catalogue/entries';
import { FLUTTER_STATE } from '../../../instrumentation/catalogue/frameworks';
import {
  around,
  between,
  callOf,
  contains,
  nameOf,
  receiverOf,
  type Call,
  type Node,
  type Variable,
} from '../tree';
import type { Unit } from '../unit';
import { hasHandle, isTimer } from '../vocabulary';
import { handlerOf, topicOf } from './acquiring';
import type { Stored } from './fates';
import { usesOfFunction } from './flow';
import { isHarmless, isReleasing, usesOfHandle } from './handle-uses';
import { GESTURE_EVENT, INPUT_EVENT, SOURCE_ENDINGS } from './known-names';
import { isInCleanUp, withCallees, type Owner } from './owner';
import { lastNameOf, removalsOf } from './removals';
import type { Subscription } from './subscriptions';
import { resolve } from './types';
import { mayReachField, mayTakeBack } from './unread-releases';
import { isReachable, partsOf, stringOf } from './values';

/** The way to release it that advice and fixes use. `addListener` pairs with `removeListener`. */
export function preferredRelease({ api, acquire }: Subscription): Release {
  const opposite = acquire.call.replace(/^(?:add|prepend)/, 'remove');
  const paired = api.release.find((each) => each.by === 'same-handler' && each.call === opposite);
  return paired ?? (api.release[0] as Release);
}

/** What to call, for a message. */
export function releaseWords(subscription: Subscription): string {
  const release = preferredRelease(subscription);
  return release.by === 'calling-handle' ? 'the function that it returns' : `${release.call}()`;
}

/** Whether its owner ends the source, or something that the source is part of. */
export function isEndedByOwner(unit: Unit, source: Node, owner: Owner): boolean {
  const { teardowns, clearers } = unit.vocabulary;
  const ended = unit.onceFor(owner.node, 'ended sources', () => {
    const endings = unit.callsIn(owner.node, ...teardowns, ...clearers, ...SOURCE_ENDINGS);
    return new Set(endings.map((call) => lastNameOf(receiverOf(call))));
  });
  const parts = partsOf(source);
  const origins = parts.flatMap((part) => unit.variableOf(part)?.value ?? []).flatMap(partsOf);
  return [...parts, ...origins].map(lastNameOf).some((name) => name !== '' && ended.has(name));
}

/** What runs when the subscription delivers. */
function handlingOf(unit: Unit, { call }: Subscription): Node[] {
  return unit.onceFor(call, 'handling', () => withCallees(unit, call.args));
}

/** Flutter throws at a `setState` after `dispose`, so there a handler cannot wait to end itself. */
function failsWhenLate(unit: Unit, subscription: Subscription, owner: Owner): boolean {
  if (owner.kind !== 'class' || owner.framework?.id !== FLUTTER_STATE.id) return false;
  const text = handlingOf(unit, subscription)
    .map((each) => unit.textOf(each))
    .join();
  return (
    /\bsetState\(/.test(text) && !text.includes('mounted') && !unit.memberOf(owner.node, 'setState')
  );
}

/** Whether its handler takes itself off, at an event that may be long in coming. */
export function removesItself(unit: Unit, subscription: Subscription): boolean {
  if (unit.isDart) return false;
  const handling = handlingOf(unit, subscription);
  const isInHandler = (removal: Call): boolean => handling.some((each) => contains(each, removal));
  return removalsOf(unit, subscription).some(isInHandler);
}

/** Whether a node comes after another, and not on another arm of a branch. */
function follows(later: Node, earlier: Node): boolean {
  const common = between(later, undefined).find((outer) => contains(outer, earlier));
  return later.start > earlier.end && common?.kind !== 'branch';
}

/** Whether a release follows the call in its own function, or is in a closure that it makes. */
function followsInFunction({ call }: Subscription, owner: Owner, release: Node): boolean {
  const func = around(call, 'function');
  if (!func || !contains(func, release)) return false;
  const isInClosure = around(release, 'function') !== func;
  if (isInClosure) return func !== owner.node;
  return follows(release, call);
}

/** Whether each caller of the function that acquires goes on to call the one that releases. */
function followsInCallers(unit: Unit, { call }: Subscription, release: Node): boolean {
  const [start, stop] = [around(call, 'function'), around(release, 'function')];
  if (!start || !stop || start === stop) return false;
  const stops = usesOfFunction(unit, stop);
  const isStopped = (use: Node): boolean => {
    const caller = callOf(use) && around(use, 'function');
    return (
      caller !== undefined && stops.some((each) => contains(caller, each) && follows(each, use))
    );
  };
  const starts = usesOfFunction(unit, start);
  return starts.length > 0 && starts.every(isStopped);
}

/** A constant such as `EVENT.POINTER_UP` is named after its event. */
function eventOf(unit: Unit, topic: Node | undefined): string {
  return stringOf(unit, topic) ?? nameOf(topic).replaceAll('_', '').toLowerCase();
}

/** All that a function listens to at the start of a drag goes at its end. */
function isOfGesture(unit: Unit, subscription: Subscription): boolean {
  const { call, owner } = subscription;
  const func = around(call, 'function');
  const isGesture = (each: Call): boolean =>
    GESTURE_EVENT.test(eventOf(unit, topicOf(each, subscription)));
  const isSetUp =
    func === owner?.node ||
    (owner?.kind === 'class' && owner.framework?.setUps.includes(func?.name ?? ''));
  const startsDrag =
    func !== undefined && !isSetUp && !/^on(?:Mounted|Mount)$/.test(nameOf(func.parent));
  return isGesture(call) || (startsDrag && unit.callsIn(func, nameOf(call)).some(isGesture));
}

/** Whether code that we cannot see may run a release at the right time. */
function mayBeRunByOthers({ api, call }: Subscription, owner: Owner, release: Node): boolean {
  if (!contains(owner.node, release)) return true;
  // An object with hooks of its own, such as a Vue directive.
  const hooks = around(call, 'object');
  if (hooks && contains(owner.node, hooks) && contains(hooks, release)) return true;
  if (owner.kind !== 'class') return owner.isOpen;
  // A release just before the next subscription leaves the last one live.
  if (around(release, 'function') === around(call, 'function')) return false;
  // Where no framework drives a class, its user calls a `stop` that removes its listeners.
  return owner.isOpen || (!owner.framework && !hasHandle(api));
}

/** Whether a release runs by the end of the owner, or soon after. */
function runsInTime(unit: Unit, subscription: Subscription, owner: Owner, release: Node): boolean {
  const { acquire } = subscription;
  if (isInCleanUp(owner, release)) return true;
  const releasesItself = handlingOf(unit, subscription).some((each) => contains(each, release));
  if (releasesItself && failsWhenLate(unit, subscription, owner)) return false;
  const event = eventOf(unit, topicOf(subscription.call, subscription));
  return (
    followsInFunction(subscription, owner, release) ||
    followsInCallers(unit, subscription, release) ||
    isOfGesture(unit, subscription) ||
    (releasesItself && !INPUT_EVENT.test(event) && !acquire.endsItself) ||
    mayBeRunByOthers(subscription, owner, release)
  );
}

/** Whether code that we cannot see has the variable too, and may release what it holds. */
function isShared(unit: Unit, variable: Variable, owner: Owner, use: Node): boolean {
  if (variable.role === 'parameter' || variable.from) return true;
  if (variable.role === 'local') {
    const isOfFile = variable.parent?.kind === 'file';
    return owner.kind === 'effect'
      ? isOfFile && isReachable(unit, variable)
      : !contains(owner.node, variable);
  }
  if (owner.kind !== 'class' || variable.modifiers.includes('static')) return true;
  const isForOthers = owner.node.modifiers.some((word) => word === 'abstract' || word === 'mixin');
  if (variable.modifiers.includes('override') || (isForOthers && isReachable(unit, variable)))
    return true;
  if (!variable.modifiers.includes('undeclared')) return false;
  return owner.hasUnknownBase || resolve(unit, use)?.unit !== unit;
}

/** Whether the handler is given its own handle, as that of `Timer.periodic` is, and uses it. */
function releasesThroughParameter(unit: Unit, subscription: Subscription): boolean {
  const { call, acquire } = subscription;
  const handler = unit.functionOf(acquire.isNew ? call.args[0] : handlerOf(call, subscription));
  const isGivenHandle = acquire.isNew || (unit.isDart && isTimer(subscription));
  const uses =
    isGivenHandle && handler
      ? handler.parameters.slice(acquire.isNew ? 1 : 0).flatMap((each) => unit.readsOf(each))
      : [];
  return uses.some((use) => !isHarmless(unit, use, subscription));
}

function isHandleReleased(
  unit: Unit,
  subscription: Subscription,
  { variable, by }: Stored,
  owner: Owner,
): boolean {
  const { api } = subscription;
  // Some emitters return a function that removes the listener.
  if (!hasHandle(api) || isShared(unit, variable, owner, by.children[0] ?? by)) return true;
  if (mayReachField(unit, variable, owner)) return true;
  return usesOfHandle(unit, variable).some((use) => {
    if (isReleasing(use, subscription)) return runsInTime(unit, subscription, owner, use);
    const isListed = use.parent?.kind === 'list' || use.parent?.kind === 'other';
    return (isListed && isInCleanUp(owner, use)) || !isHarmless(unit, use, subscription);
  });
}

export function isReleased(unit: Unit, subscription: Subscription, owner: Owner): boolean {
  const { fate } = subscription;
  const isInTime = (release: Node): boolean => runsInTime(unit, subscription, owner, release);
  const hasSource = !isTimer(subscription) && !subscription.acquire.isNew;
  if (fate.kind === 'handed-on' || (hasSource && isEndedByOwner(unit, subscription.source, owner)))
    return true;
  if (removalsOf(unit, subscription).some(isInTime)) return true;
  if (mayTakeBack(unit, subscription, owner)) return true;
  if (releasesThroughParameter(unit, subscription) && !failsWhenLate(unit, subscription, owner))
    return true;
  return fate.kind === 'stored' && isHandleReleased(unit, subscription, fate, owner);
}
