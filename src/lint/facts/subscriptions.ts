// The calls that acquire something from the catalogue, with all that the rules ask about each.
import { around, callOn, nameOf, type Call, type Node } from '../tree';
import type { Unit } from '../unit';
import { hasHandle, isTimer, type Acquiring } from '../vocabulary';
import { acquiringOf, isBounded } from './acquiring';
import { fateOf, isInField, type Fate } from './fates';
import type { Life } from './life';
import type { Owner } from './owner';
import { ownerOf } from './owners';
import { sourceLife, sourceOf } from './targets';
import { deviceAcquiring, disposableAcquiring, wrappedAcquiring } from './wrappers';

export interface Subscription extends Acquiring {
  readonly call: Call;
  /** What it listens to. For a global function, that is the function itself. */
  readonly source: Node;
  /** Is worked out when it is first read, since that may take other files. */
  readonly life: Life;
  readonly fate: Fate;
  readonly owner: Owner | undefined;
}

function fateOfCall(unit: Unit, call: Call, { api, acquire }: Acquiring): Fate {
  const next = callOn(call);
  if (acquire.isNew && nameOf(next) === 'observe') return fateOf(unit, next as Call);
  const isSection = call.parent?.kind === 'cascade' && call.parent.children[0] !== call;
  // Most emitters return nothing that a caller could use.
  const isUseless =
    !hasHandle(api) &&
    (next !== undefined || (call.parent?.kind === 'function' && !isEffectBody(unit, call)));
  return isSection || isUseless ? { kind: 'dropped' } : fateOf(unit, call);
}

/** Some emitters return the function that removes the listener, which an effect may return. */
function isEffectBody(unit: Unit, call: Call): boolean {
  return (
    nameOf(call) !== 'addEventListener' && !unit.isDart && fateOf(unit, call).kind === 'handed-on'
  );
}

function subscriptionOf(unit: Unit, call: Call, acquiring: Acquiring): Subscription {
  const source = sourceOf(unit, call, acquiring);
  return {
    api: acquiring.api,
    acquire: acquiring.acquire,
    call,
    source,
    get life() {
      return unit.onceFor(call, 'life', () => sourceLife(unit, call, source, acquiring));
    },
    fate: fateOfCall(unit, call, acquiring),
    owner: ownerOf(unit, call),
  };
}

/** The calls that are not in the catalogue by their name, but that the project may explain. */
function derivedAcquiring(unit: Unit, call: Call): Acquiring | undefined {
  if (call.parent?.kind === 'statement') {
    const hasHandler = call.args.some((arg) => unit.functionOf(arg));
    return hasHandler && ownerOf(unit, call) ? wrappedAcquiring(unit, call) : undefined;
  }
  if (!unit.isDart || !/^_?[A-Z]/.test(unit.textOf(call.callee))) return undefined;
  if (!isInField(fateOf(unit, call)) || !ownerOf(unit, call)) return undefined;
  return deviceAcquiring(unit, call) ?? disposableAcquiring(unit, call);
}

function allIn(unit: Unit): Subscription[] {
  return unit.once('acquiring calls', () =>
    unit.allCalls.flatMap((call) => {
      const acquiring = acquiringOf(unit, call) ?? derivedAcquiring(unit, call);
      return acquiring ? subscriptionOf(unit, call, acquiring) : [];
    }),
  );
}

function byCall(unit: Unit): Map<Node, Subscription> {
  return unit.once('subscriptions', () => {
    const lasting = allIn(unit).filter(
      (each) => !each.acquire.isNew && !isBounded(unit, each.call, each),
    );
    return new Map(lasting.map((each) => [each.call, each]));
  });
}

/** Those that go on until they are released. */
export function subscriptionsIn(unit: Unit): Subscription[] {
  return [...byCall(unit).values()];
}

/** Objects that are made here, and hold something until they are disposed of. */
export function resourcesIn(unit: Unit): Subscription[] {
  return allIn(unit).filter(({ acquire }) => acquire.isNew);
}

/** Timers that fire once. */
export function timeoutsIn(unit: Unit): Subscription[] {
  return allIn(unit).filter((each) => each.acquire.endsItself && isTimer(each));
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
