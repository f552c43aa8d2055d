// The calls that may take a handler off its source. In doubt, one does.
import { groupBy } from '../../groups';
import { around, callOf, contains, nameOf, receiverOf, type Call, type Node } from '../tree';
import type { Unit } from '../unit';
import { callsOf, hasHandle, isUsers, isWrapped, releasesBy } from '../vocabulary';
import { handlerOf, topicOf } from './acquiring';
import type { Subscription } from './subscriptions';
import { globalNameOf, isGlobal, stringOf } from './values';

const OPPOSITE = /^(?:off|un[a-z]|remove|delete|detach|stop)/;

/** A private field and its public getter are the same thing. */
export const lastNameOf = (node: Node | undefined): string => nameOf(node).replace(/^[_#]/, '');

/** Whether a name may stand for something else, as a parameter or a loop's variable does. */
function isAlias(unit: Unit, node: Node): boolean {
  if (node.kind !== 'name' && node.kind !== 'member')
    return node.kind !== 'function' && node.kind !== 'this';
  if (unit.declarationOf(node)?.kind === 'function') return false;
  const variable = unit.variableOf(node);
  if (!variable) return node.kind === 'member' || unit.isDart;
  const values = unit.valuesOf(variable);
  if (values.length === 0) return !variable.modifiers.includes('undeclared');
  return values.some(({ kind }) => kind !== 'function' && kind !== 'call');
}

function mayBeSameTopic(unit: Unit, added: Node | undefined, removed: Node | undefined): boolean {
  if (!added || !removed) return true;
  const [one, other] = [stringOf(unit, added), stringOf(unit, removed)];
  if (one !== undefined && other !== undefined) {
    // jQuery takes several events in one string, and removes them by a namespace.
    const words = (text: string): string[] => text.split(/ |(?=\.)/);
    return words(one).some((word) => words(other).includes(word));
  }
  const isConstant = (node: Node): boolean =>
    node.kind === 'member' && /^[A-Z]/.test(unit.textOf(node));
  return !isConstant(added) || !isConstant(removed) || unit.keyOf(added) === unit.keyOf(removed);
}

function mayBeSameHandler(unit: Unit, added: Node | undefined, removed: Node | undefined): boolean {
  if (!added || !removed || added.kind === 'assign') return true;
  if (added.kind === 'function')
    return unit.functionOf(removed) === added || isAlias(unit, removed);
  if (added.kind === 'call')
    return unit.keyOf(added) === unit.keyOf(removed) || isAlias(unit, removed);
  return (
    lastNameOf(added) === lastNameOf(removed) || isAlias(unit, removed) || isAlias(unit, added)
  );
}

function mayBeSameSource(unit: Unit, source: Node, removal: Call): boolean {
  const receiver = receiverOf(removal);
  if (!receiver || lastNameOf(source) === lastNameOf(receiver)) return true;
  if (isGlobal(unit, source) && isGlobal(unit, receiver))
    return globalNameOf(source) === globalNameOf(receiver);
  const isImported = (node: Node): boolean =>
    node.kind === 'name' && unit.moduleOf(node.name) !== undefined;
  if (isImported(source) && isImported(receiver)) return false;
  // Two members of one object, such as `props.client` and `props.channel`.
  const isMember = (node: Node): boolean => node.kind === 'member' && !unit.isThis(node.object);
  return !isMember(source) || !isMember(receiver);
}

/** A function's own handler, which it hands to nothing else, cannot be named outside it. */
function isOutOfReach(unit: Unit, subscription: Subscription, removal: Call): boolean {
  const handler = handlerOf(subscription.call, subscription);
  const declaration = handler?.kind === 'name' ? unit.declarationOf(handler) : undefined;
  const home = declaration && around(declaration, 'function');
  if (!declaration || !home || contains(home, removal) || removal.args.length < 2) return false;
  const isGiven = declaration.role === 'parameter' || unit.variableOf(handler)?.from !== undefined;
  const isAnothers = unit.variableOf(handler)?.value && !unit.functionOf(handler);
  const isKept = (use: Node): boolean => use === handler || callOf(use) !== undefined;
  return !isGiven && !isAnothers && unit.usesOf(declaration).every(isKept);
}

function removes(unit: Unit, subscription: Subscription, removal: Call): boolean {
  const { api, call, source, acquire } = subscription;
  const [first, second] = removal.args;
  if (!acquire.isGlobal && !mayBeSameSource(unit, source, removal)) return false;
  if (isOutOfReach(unit, subscription, removal)) return false;
  const topic = topicOf(call, subscription);
  if (isUsers(api))
    return mayBeSameTopic(
      unit,
      topic,
      removal.args.find(({ kind }) => kind === 'string'),
    );
  const handler = handlerOf(call, subscription);
  if (!topic) return second !== undefined ? false : mayBeSameHandler(unit, handler, first);
  if (!second && first && unit.functionOf(first)) return mayBeSameHandler(unit, handler, first);
  return mayBeSameTopic(unit, topic, first) && mayBeSameHandler(unit, handler, second);
}

function clears(unit: Unit, subscription: Subscription, call: Call): boolean {
  const isSameSource = lastNameOf(receiverOf(call)) === lastNameOf(subscription.source);
  return (
    isSameSource && mayBeSameTopic(unit, topicOf(subscription.call, subscription), call.args[0])
  );
}

/** The calls that are not in some other class, which has handlers of its own. */
function callsNear(unit: Unit, node: Node, names: string[]): Call[] {
  const owner = around(node, 'class');
  const byClass = unit.once(`calls of ${names.join()} by class`, () =>
    groupBy(unit.callsTo(...names), (call) => around(call, 'class')),
  );
  if (!owner) return [...byClass.values()].flat();
  const isRelated = (other: typeof owner): boolean =>
    other.supers.includes(owner.name) ||
    owner.supers.includes(other.name) ||
    contains(other, owner);
  const related = unit.onceFor(owner, 'related', () =>
    unit.classes.filter((each) => each !== owner && isRelated(each)),
  );
  return [owner, undefined, ...related].flatMap((each) => byClass.get(each) ?? []);
}

/** Whether a call is given something with the name of a subscription's handler. */
export function isGivenHandler({ args }: Call, subscription: Subscription): boolean {
  const handler = lastNameOf(handlerOf(subscription.call, subscription));
  return handler !== '' && args.some((given) => lastNameOf(given) === handler);
}

/** A function of the project's may have an opposite, as well as returning its release. */
function oppositesOf(unit: Unit, subscription: Subscription): Call[] {
  if (!isWrapped(subscription.api)) return [];
  const opposites = unit.once('opposites', () =>
    unit.allCalls.filter((each) => OPPOSITE.test(nameOf(each))),
  );
  return opposites.filter((each) => isGivenHandler(each, subscription));
}

export function removalsOf(unit: Unit, subscription: Subscription): Call[] {
  const { api, call } = subscription;
  const { vocabulary } = unit;
  const isPooled = !isUsers(api) && !hasHandle(api);
  const removers = isPooled ? vocabulary.removers : callsOf(releasesBy(api, 'same-handler'));
  const clearers = isPooled ? vocabulary.clearers : callsOf(releasesBy(api, 'source-method'));
  // `subscription.unsubscribe()` is about a handle, and takes no handler off.
  const takesOff = (each: Call): boolean =>
    each.args.length > 0 ||
    nameOf(each) !== 'unsubscribe' ||
    lastNameOf(receiverOf(each)) === lastNameOf(subscription.source);
  return [
    ...callsNear(unit, call, removers).filter(
      (each) => takesOff(each) && removes(unit, subscription, each),
    ),
    ...callsNear(unit, call, clearers).filter((each) => clears(unit, subscription, each)),
    ...oppositesOf(unit, subscription),
  ];
}

export const isRemoved = (unit: Unit, subscription: Subscription): boolean =>
  removalsOf(unit, subscription).length > 0;
