import { DART_NOTIFIERS } from '../../../instrumentation/catalogue/lint-apis';
import { whereToRelease } from '../facts/owner';
import { isEverEnded } from '../facts/owners';
import { isReleased, releaseWords } from '../facts/releases';
import { resourcesIn, type Subscription } from '../facts/subscriptions';
import { constructedBy } from '../facts/values';
import { releaseWithOwner } from '../fixes/keep';
import type { Unit } from '../unit';
import type { Problem, Rule } from './rule';

function examine(unit: Unit, resource: Subscription): Problem[] {
  const { call, owner, fate } = resource;
  // A local one in Dart is mostly made for a dialog or a child, which outlives the function.
  const isField = fate.kind === 'stored' && fate.variable.role === 'field';
  if (!owner || (unit.isDart && !isField)) return [];
  if (isReleased(unit, resource, owner) || !isEverEnded(unit, owner)) return [];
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

/** One that a bloc or a model makes is often disposed of by the widget that uses it. */
const isNotifierOfState = ({ api, owner }: Subscription): boolean =>
  api === DART_NOTIFIERS && owner?.kind === 'class' && owner.isView;

export const undisposedNotifier: Rule = {
  description:
    'A text or scroll controller, a focus node or a notifier that a State never disposes of.',
  help: 'Call dispose() on it in dispose().',
  check: (unit) =>
    resourcesIn(unit)
      .filter(isNotifierOfState)
      .flatMap((each) => examine(unit, each)),
};
