// The calls that acquire something from the catalogue, with all that the rules ask about each.
import { EVENT_TARGETS } from '../../../instrumentation/catalogue/web';
import { around, callOn, nameOf, receiverOf, type Call, type Node } from '../tree';
import type { Unit } from '../unit';
import { hasHandle, type Acquiring } from '../vocabulary';
import { acquiringOf, handlerOf, isBounded, isStream } from './acquiring';
import { fateOf, type Fate } from './fates';
import { LASTING_TARGET, WRAPPED_ELEMENT } from './guesses';
import { ownerOf, type Owner } from './owners';
import { holderLife, lifeOf, type Life } from './sources';
import { isEndlessChain } from './timer-chains';
import { isGlobal, partsOf } from './values';

export interface Subscription extends Acquiring {
  readonly call: Call;
  /** What it listens to. For a global function, that is the function itself. */
  readonly source: Node;
  readonly life: Life;
  readonly fate: Fate;
  readonly owner: Owner | undefined;
}

export const isTimer = ({ api }: Acquiring): boolean => api.traits.includes('self-driven');

/** An emitter's `on` returns the emitter, so in `a.on(…).on(…)` both listen to `a`. */
function sourceOf(unit: Unit, call: Call, acquiring: Acquiring): Node {
  let source = acquiring.acquire.isGlobal ? call.callee : (receiverOf(call) as Node);
  if (hasHandle(acquiring.api)) return source;
  while (source.kind === 'call' && unit.vocabulary.acquiring.has(nameOf(source))) {
    source = receiverOf(source) ?? source.callee;
  }
  return source;
}

/** An element's listeners go with the element. */
function isElement(unit: Unit, source: Node, { api }: Acquiring): boolean {
  if (api.id !== EVENT_TARGETS.id) return WRAPPED_ELEMENT.test(nameOf(source));
  return !isGlobal(unit, source) && !LASTING_TARGET.test(nameOf(source));
}

/** The user has said that this API holds on to its handlers, so a module's own instance counts. */
function describedLife(unit: Unit, source: Node): Life {
  const life = holderLife(unit, source);
  const parts = partsOf(source);
  const isTopLevel = unit.variableOf(parts.at(-1))?.parent?.kind === 'file';
  const isNamed = parts.every(({ kind }) => kind !== 'call');
  return life === 'unknown' && isTopLevel && isNamed ? 'outside' : life;
}

function sourceLife(unit: Unit, source: Node, acquiring: Acquiring): Life {
  if (isTimer(acquiring)) return 'timer';
  if (acquiring.acquire.isGlobal) return 'outside';
  if (isStream(acquiring)) return lifeOf(unit, source);
  if (!acquiring.api.hasAdapter) return describedLife(unit, source);
  return isElement(unit, source, acquiring) ? 'unknown' : holderLife(unit, source);
}

function subscriptionOf(unit: Unit, call: Call): Subscription | undefined {
  const acquiring = acquiringOf(unit, call);
  if (!acquiring || isBounded(unit, call, acquiring)) return undefined;
  const { api } = acquiring;
  if (api.repeatsItself && !isEndlessChain(unit, call, handlerOf(call, acquiring)))
    return undefined;
  const source = sourceOf(unit, call, acquiring);
  const isChained = !hasHandle(api) && callOn(call) !== undefined;
  const isDropped = isChained || call.parent?.kind === 'cascade';
  return {
    ...acquiring,
    call,
    source,
    life: sourceLife(unit, source, acquiring),
    fate: isDropped ? { kind: 'dropped' } : fateOf(unit, call),
    owner: ownerOf(unit, call),
  };
}

function byCall(unit: Unit): Map<Node, Subscription> {
  return unit.once('subscriptions', () => {
    const calls = unit.callsTo(...unit.vocabulary.acquiring.keys());
    const found = calls.flatMap((call) => subscriptionOf(unit, call) ?? []);
    return new Map(found.map((each) => [each.call, each]));
  });
}

export function subscriptionsIn(unit: Unit): Subscription[] {
  return [...byCall(unit).values()];
}

export function subscriptionAt(unit: Unit, call: Node | undefined): Subscription | undefined {
  return call && byCall(unit).get(call);
}

/** The subscription whose handler a node is directly in. */
export function listenerAround(unit: Unit, node: Node): Subscription | undefined {
  const holder = around(node, 'function')?.parent;
  if (holder?.kind !== 'property') return subscriptionAt(unit, holder);
  // An observer is an object with the handler under `next`.
  return holder.name === 'next' ? subscriptionAt(unit, holder.parent?.parent) : undefined;
}
