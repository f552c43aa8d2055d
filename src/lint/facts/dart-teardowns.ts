// What a Dart object's teardown ends.
import { DART_NOTIFIERS } from '../../../instrumentation/catalogue/lint-apis';
import { descendants, nameOf, receiverOf, type Call, type Class } from '../tree';
import { functionIn, type Unit } from '../unit';
import type { Found } from './links';
import { withCallees } from './owner';
import { classOf, lineageOf, typeOf } from './types';

/**
 * - `lasting`: something that would otherwise go on, such as a subscription or a device.
 * - `slight`: only what may well end with the object, such as an animation or a listener.
 */
export type Ended = 'lasting' | 'slight';

/** How many objects may lie between the one that is made and the one that holds a resource. */
const MAX_DEPTH = 3;

const RELEASE = /^(?:cancel|close|dispose|stop|disconnect|kill|release|un[a-z]+|remove[A-Z])/;
const SLIGHT_TYPE = /^(?:Ticker|AnimationController|StreamController|\w+Subject|Rx\w*)$/;
/** A bloc ends these subscriptions by itself, at its `close`. */
const BLOC_SUBSCRIPTION = /\bemit\.(?:forEach|onEach)\b/;

function endedByCall(unit: Unit, owner: Class, call: Call, depth: number): Ended[] {
  const receiver = receiverOf(call);
  const name = nameOf(call);
  if (!receiver || nameOf(receiver) === 'super' || !RELEASE.test(name)) return [];
  const type = typeOf(unit, receiver);
  // A timer that fires once ends by itself.
  if (type?.name === 'Timer') return unit.callsIn(owner, 'periodic').length > 0 ? ['lasting'] : [];
  if (SLIGHT_TYPE.test(type?.name ?? '') || /^(?:remove|unfocus)/.test(name)) return ['slight'];
  if (name !== 'dispose') return ['lasting'];
  const part = depth < MAX_DEPTH ? classOf(type) : undefined;
  if (part) return endedBy(part, 'dispose', depth + 1);
  return DART_NOTIFIERS.acquire.some((each) => each.call === type?.name) ? [] : ['slight'];
}

export function endedBy(made: Found<Class>, teardownName: string, depth = 0): Ended[] {
  return lineageOf(made.unit, made.node).classes.flatMap(({ unit, node }): Ended[] => {
    if (BLOC_SUBSCRIPTION.test(unit.textOf(node))) return ['lasting'];
    const teardown = functionIn(unit.memberOf(node, teardownName));
    if (!teardown) return [];
    if (!teardown.body) return ['slight'];
    const steps = withCallees(unit, [teardown]).flatMap(descendants);
    return steps.flatMap((each) =>
      each.kind === 'call' ? endedByCall(unit, node, each, depth) : [],
    );
  });
}
