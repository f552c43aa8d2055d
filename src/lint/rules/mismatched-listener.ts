import { groupBy } from '../../groups';
import { useSameFunction } from '../fixes/same-function';
import { around, nameOf, receiverOf, type Call, type Node } from '../tree';
import type { Unit } from '../unit';
import type { Problem, Rule } from './rule';

/** Each evaluation of it makes a new function. */
const isFresh = (handler: Node | undefined): boolean =>
  handler?.kind === 'function' || (handler?.kind === 'call' && nameOf(handler) === 'bind');

/** Flutter's `addListener` takes no event type. */
const handlerOf = (unit: Unit, { args }: Call): Node | undefined => args[unit.isDart ? 0 : 1];

/** The source and the event type, as one class means them. */
function targetOf(unit: Unit, call: Call): string {
  const topic = unit.isDart ? '' : unit.keyOf(call.args[0]);
  return `${around(call, 'class')?.start} ${unit.keyOf(receiverOf(call))} ${topic}`;
}

function addsFor(unit: Unit, remove: Call): Call[] {
  const byTarget = unit.once('adds by target', () =>
    groupBy(unit.callsTo(...unit.vocabulary.adders), (add) => targetOf(unit, add)),
  );
  return byTarget.get(targetOf(unit, remove)) ?? [];
}

/** Whether what was added is a new function around the one that is removed. */
function wraps(unit: Unit, add: Call, remove: Call, removed: Node): boolean {
  const added = handlerOf(unit, add);
  // Removing a handler and then adding a wrapper of it is a replacement.
  const isReplacement =
    around(add, 'function') === around(remove, 'function') && remove.end < add.start;
  if (!isFresh(added) || isReplacement || nameOf(removed) === '') return false;
  return unit.keyOf(added).includes(unit.keyOf(removed));
}

function examine(unit: Unit, remove: Call): Problem[] {
  const removed = handlerOf(unit, remove);
  if (!removed) return [];
  const adds = addsFor(unit, remove);
  const same = adds.find((add) => {
    const added = handlerOf(unit, add);
    return unit.keyOf(added) === unit.keyOf(removed) || added === unit.functionOf(removed);
  });
  const add = same ?? adds.find((each) => isFresh(removed) || wraps(unit, each, remove, removed));
  if (!isFresh(removed) && (same || !add)) return [];
  const added = add && handlerOf(unit, add);
  const fault = add ? 'This listener is never removed' : 'This removes nothing';
  const maker = unit.isDart ? 'closure' : 'bind() or arrow';
  return [
    {
      node: add ?? remove,
      summary: `${fault}: ${nameOf(remove)} is given another function than was added. Each ${maker} is a new one.`,
      advice: 'Store the listener, and pass that same function to both.',
      related: add ? [{ node: remove, message: 'This removes nothing' }] : [],
      fixes: () => (added ? useSameFunction(unit, added, removed, adds.length === 1) : []),
    },
  ];
}

export const mismatchedListener: Rule = {
  description: 'A listener that is removed with another function than was added.',
  help: 'Give the removal the same target, function and capture flag as the addition.',
  check: (unit) => unit.callsTo(...unit.vocabulary.removers).flatMap((each) => examine(unit, each)),
};
