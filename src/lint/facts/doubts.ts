// Why something that is never released may do no harm. Each reason is a sentence of the message.
import { DART_NOTIFIERS } from '../../../instrumentation/catalogue/lint-apis';
import { nameOf, optionOf, type Call, type Class } from '../tree';
import type { Unit } from '../unit';
import { callsOf, isTimer } from '../vocabulary';
import { endedBy } from './dart-teardowns';
import { holderLife } from './holders';
import { isEndless } from './life';
import type { Found } from './links';
import { doubtAbout } from './owners';
import { isOfPage, isParentsOwn } from './parents';
import { removesItself } from './releases';
import { resourcesIn, subscriptionsIn, type Subscription } from './subscriptions';
import { classOf, lineageOf, typeOf } from './types';
import { constructedBy, partsOf } from './values';

/** How many objects may lie between the one that is made and the one that goes on. */
const MAX_DEPTH = 2;

export function doubtAboutSource(unit: Unit, subscription: Subscription): string | undefined {
  const { owner, source, life } = subscription;
  if (life === 'unknown') return 'The project does not show how long its source lasts.';
  if (removesItself(unit, subscription)) return 'It removes itself at a later event.';
  if (unit.isDart && owner?.kind === 'class' && life === 'outside') {
    if (isParentsOwn(unit, owner.node, source))
      return 'Its parent makes the source, and the two seem to go together.';
    if (isOfPage(unit, source)) return 'The source goes with the page.';
  }
  return doubtAbout(unit, owner);
}

/** An animation stops at its end, unless it repeats, or a listener of its status starts it again. */
function mayLoop(unit: Unit, { owner }: Subscription): boolean {
  if (!owner) return false;
  const restarts = unit
    .callsIn(owner.node, 'addStatusListener')
    .flatMap((listener) => unit.callsIn(unit.functionOf(listener.args[0]) ?? listener, 'forward'));
  return restarts.length > 0 || unit.callsIn(owner.node, 'repeat').length > 0;
}

/** What an object listens to may be its maker's own, as the focus node of a text controller is. */
function isGivenByMaker(inner: Found<Class>, source: Subscription, maker: Found<Call>): boolean {
  if (isTimer(source)) return false;
  const name = nameOf(partsOf(source.source).at(-1));
  const given = inner.unit.memberOf(inner.node, name) && optionOf(maker.node, name)?.value;
  return given !== undefined && holderLife(maker.unit, given) === 'own';
}

/** Whether an object that nobody disposes of is held by something, or holds a device. */
function goesOn(unit: Unit, resource: Subscription, depth: number): boolean {
  const { api, call } = resource;
  if (api === DART_NOTIFIERS) return false;
  if (constructedBy(unit, call)?.startsWith('AnimationController')) return mayLoop(unit, resource);
  const made = classOf(typeOf(unit, call));
  if (!made || /pub-cache/.test(made.unit.file)) return true;
  if (callsOf(api.release).some((name) => endedBy(made, name).includes('lasting'))) return true;
  return lineageOf(made.unit, made.node).classes.some((each) => {
    const isItsOwn = ({ owner }: Subscription): boolean => owner?.node === each.node;
    const listens = subscriptionsIn(each.unit)
      .filter(isItsOwn)
      .some((inner) => isEndless(inner.life) && !isGivenByMaker(each, inner, { unit, node: call }));
    const parts = depth < MAX_DEPTH ? resourcesIn(each.unit).filter(isItsOwn) : [];
    return listens || parts.some((part) => goesOn(each.unit, part, depth + 1));
  });
}

export function doubtAboutResource(unit: Unit, resource: Subscription): string | undefined {
  if (unit.isDart && !goesOn(unit, resource, 0))
    return 'Nothing that it starts is seen to go on, so it is collected all the same.';
  return doubtAbout(unit, resource.owner);
}
