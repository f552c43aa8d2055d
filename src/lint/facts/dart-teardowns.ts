// Whether a Dart object's teardown ends something that would otherwise go on.
import { DART_NOTIFIERS } from '../../../instrumentation/catalogue/lint-apis';
import { descendants, nameOf, receiverOf, type Call, type Class } from '../tree';
import { functionIn, type Unit } from '../unit';
import type { Found } from './links';
import { withCallees } from './owner';
import { classOf, lineageOf, typeOf } from './types';

/** How many objects may lie between the one that is made and the one that holds a resource. */
const MAX_DEPTH = 3;

const RELEASE = /^(?:cancel|close|dispose|stop|disconnect|kill|release|un[a-z]+|remove[A-Z])/;
const STOPS = ['stop', 'close', 'disconnect', 'kill', 'release'];
const ENDS_BY_ITSELF = /^(?:Ticker|AnimationController|StreamController|\w+Subject|Rx\w*)$/;
/** A bloc ends these subscriptions by itself, at its `close`. */
const BLOC_SUBSCRIPTION = /\bemit\.(?:forEach|onEach)\b/;

function isRelease(unit: Unit, owner: Class, call: Call, depth: number): boolean {
  const receiver = receiverOf(call);
  if (!receiver || nameOf(receiver) === 'super' || !RELEASE.test(nameOf(call))) return false;
  const type = typeOf(unit, receiver);
  // A timer that fires once ends by itself.
  if (type?.name === 'Timer') return unit.callsIn(owner, 'periodic').length > 0;
  if (nameOf(call) !== 'dispose') return true;
  const part = depth < MAX_DEPTH ? classOf(type) : undefined;
  if (part) return releasesAnything(part, 'dispose', depth + 1);
  return !DART_NOTIFIERS.acquire.some((each) => each.call === type?.name);
}

export function releasesAnything(made: Found<Class>, teardownName: string, depth = 0): boolean {
  return lineageOf(made.unit, made.node).classes.some(({ unit, node }) => {
    if (BLOC_SUBSCRIPTION.test(unit.textOf(node))) return true;
    const teardown = functionIn(unit.memberOf(node, teardownName));
    if (!teardown) return false;
    const steps = withCallees(unit, [teardown]).flatMap(descendants);
    const releases = steps.some(
      (each) => each.kind === 'call' && isRelease(unit, node, each, depth),
    );
    return releases || !teardown.body;
  });
}

/** Whether a teardown ends something that is no animation and no stream, as a plugin's object is. */
export function stopsAnything({ unit, node }: Found<Class>): boolean {
  const teardowns = unit.vocabulary.teardowns.flatMap(
    (name) => functionIn(unit.memberOf(node, name)) ?? [],
  );
  const stops = withCallees(unit, teardowns).flatMap((each) => unit.callsIn(each, ...STOPS));
  return stops.some((call) => {
    const receiver = receiverOf(call);
    if (!receiver || nameOf(receiver) === 'super') return false;
    return !ENDS_BY_ITSELF.test(typeOf(unit, receiver)?.name ?? '');
  });
}
