import { DART_NOTIFIERS, OBSERVERS } from '../../../instrumentation/catalogue/lint-apis';
import { doubtAboutResource } from '../facts/doubts';
import { mayBeInView } from '../facts/elements';
import { isInField } from '../facts/fates';
import { isRerun, whereToRelease, type Owner } from '../facts/owner';
import { isEverEnded } from '../facts/owners';
import { isReleased, releaseWords } from '../facts/releases';
import { isSharedField } from '../facts/sharing';
import { resourcesIn, type Subscription } from '../facts/subscriptions';
import { constructedBy, throughBox } from '../facts/values';
import { releaseWithOwner } from '../fixes/keep';
import { callOn, nameOf, type Node } from '../tree';
import type { Unit } from '../unit';
import type { Problem, Rule } from './rule';

/** What an observer is told to observe. */
function observedBy(unit: Unit, { call, fate }: Subscription): Node[] {
  const uses = fate.kind === 'stored' ? unit.readsOf(fate.variable).map(throughBox) : [call];
  const calls = uses.flatMap((use) => callOn(use) ?? []);
  return calls.flatMap((each) => (nameOf(each) === 'observe' && each.args[0]) || []);
}

/** Only its elements hold an observer, so one that watches its owner's view goes with that. */
function goesWithView(unit: Unit, resource: Subscription, owner: Owner): boolean {
  if (resource.api !== OBSERVERS || isRerun(unit, owner)) return false;
  const observed = observedBy(unit, resource);
  return observed.length > 0 && observed.every((each) => mayBeInView(unit, each, owner));
}

/** An animation that is only followed, or given its values, never starts its ticker. */
function isNeverStarted(unit: Unit, { call, fate }: Subscription): boolean {
  if (constructedBy(unit, call) !== 'AnimationController' || fate.kind !== 'stored') return false;
  const isPassive = ({ parent }: Node): boolean => {
    if (parent?.kind === 'member') return /^(?:value|drive|addListener)$/.test(parent.name);
    return parent?.kind === 'property' && /^(?:animation|parent)$/.test(parent.name);
  };
  const uses = unit.readsOf(fate.variable);
  const isOnlyFollowed =
    uses.length > 0 && uses.every(isPassive) && call.parent?.kind !== 'cascade';
  return isOnlyFollowed && !isSharedField(unit, fate.variable);
}

function examine(unit: Unit, resource: Subscription): Problem[] {
  const { call, owner, fate } = resource;
  // A local one in Dart is mostly made for a dialog or a child, which outlives the function.
  if (!owner || (unit.isDart && !isInField(fate))) return [];
  if (isReleased(unit, resource, owner) || goesWithView(unit, resource, owner)) return [];
  if (isNeverStarted(unit, resource) || !isEverEnded(unit, owner)) return [];
  const type = constructedBy(unit, call)?.split('.')[0];
  // A channel that nobody listens to is collected.
  if (type === 'BroadcastChannel' && !/onmessage|addEventListener/.test(unit.textOf(owner.node)))
    return [];
  const kept = fate.kind === 'stored' ? ` in '${fate.variable.name}'` : '';
  const start = fate.kind === 'stored' ? 'Call' : 'Keep it, and call';
  const { teardown } = owner;
  return [
    {
      node: call,
      summary: `This ${type}${kept} is not released when ${owner.name} goes.`,
      doubt: doubtAboutResource(unit, resource),
      advice: `${start} ${releaseWords(resource)} on it ${whereToRelease(owner)}.`,
      related: teardown ? [{ node: teardown, message: 'This teardown does not release it' }] : [],
      fixes: () => releaseWithOwner(unit, resource),
    },
  ];
}

export const undisposedResource: Rule = {
  description:
    'An observer, a socket, an animation or a player that its owner makes and never releases.',
  help: "Disconnect, close or dispose of it in its owner's teardown.",
  check: (unit) =>
    resourcesIn(unit)
      .filter(({ api }) => api !== DART_NOTIFIERS)
      .flatMap((each) => examine(unit, each)),
};

/** One that a bloc or a model with no teardown makes is often disposed of by its widget. */
function notifiersIn(unit: Unit): Subscription[] {
  return resourcesIn(unit).filter((each) => {
    const { api, owner } = each;
    if (api !== DART_NOTIFIERS || owner?.kind !== 'class') return false;
    return owner.isView || (owner.teardown !== undefined && !isShared(unit, each));
  });
}

function isShared(unit: Unit, { fate }: Subscription): boolean {
  return fate.kind === 'stored' && isSharedField(unit, fate.variable);
}

/** A class of the project's whose teardown ends nothing is no concern of Flutter's. */
function isFlutters(unit: Unit, { call }: Subscription): boolean {
  const type = constructedBy(unit, call)?.split('.')[0];
  return DART_NOTIFIERS.acquire.some((each) => each.call === type);
}

export const undisposedNotifier: Rule = {
  description:
    'A controller, a focus node or a notifier that a State shares, and never disposes of.',
  help: 'Call dispose() on it in dispose().',
  check: (unit) =>
    notifiersIn(unit)
      .filter((each) => isShared(unit, each))
      .flatMap((each) => examine(unit, each)),
};

/** Such a one is collected with its State, so it breaks only Flutter's convention. */
export const undisposedOwnNotifier: Rule = {
  description:
    'A controller, a focus node or a notifier that a State keeps to itself, and never disposes of.',
  help: undisposedNotifier.help,
  check: (unit) =>
    notifiersIn(unit)
      .filter((each) => isFlutters(unit, each) && !isShared(unit, each))
      .flatMap((each) => examine(unit, each)),
};
