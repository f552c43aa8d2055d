import { groupBy } from '../../groups';
import { mayBeInView } from '../facts/elements';
import { holderLife } from '../facts/holders';
import { lastsForGood } from '../facts/lasting';
import { isInCleanUp, isRerun } from '../facts/owner';
import { doubtAbout, isEverEnded, ownerOf } from '../facts/owners';
import { isEndedByOwner } from '../facts/releases';
import { globalNameOf, isGlobal } from '../facts/values';
import { useSameCapture, useSameTarget } from '../fixes/same-arguments';
import { useSameFunction } from '../fixes/same-function';
import {
  around,
  contains,
  descendants,
  nameOf,
  optionOf,
  receiverOf,
  type Call,
  type Node,
} from '../tree';
import type { Unit } from '../unit';
import type { Problem, Rule } from './rule';

/** Each evaluation of it makes a new function. */
const isFresh = (handler: Node | undefined): boolean =>
  handler?.kind === 'function' ||
  (handler?.kind === 'call' && /^(?:bind|debounce|throttle)$/.test(nameOf(handler)));

/** Flutter's `addListener` takes no event type. */
const handlerOf = (unit: Unit, { args }: Call): Node | undefined => args[unit.isDart ? 0 : 1];

/** The event type, as one class means it. */
function topicKeyOf(unit: Unit, call: Call): string {
  return `${around(call, 'class')?.start} ${unit.isDart ? '' : unit.keyOf(call.args[0])}`;
}

/** The calls that add or remove a listener of the same event type as this one. */
function callsLike(unit: Unit, call: Call, kind: 'adders' | 'removers'): Call[] {
  const byTopic = unit.once(kind, () =>
    groupBy(unit.callsTo(...unit.vocabulary[kind]), (each) => topicKeyOf(unit, each)),
  );
  return byTopic.get(topicKeyOf(unit, call)) ?? [];
}

const hasSameTarget = (unit: Unit, one: Call, other: Call): boolean =>
  unit.keyOf(receiverOf(one)) === unit.keyOf(receiverOf(other));

function hasSameHandler(unit: Unit, add: Call, remove: Call): boolean {
  const [added, removed] = [handlerOf(unit, add), handlerOf(unit, remove)];
  if (added === unit.functionOf(removed)) return true;
  return (
    unit.keyOf(added) === unit.keyOf(removed) &&
    unit.declarationOf(added) === unit.declarationOf(removed)
  );
}

/** Whether what was added is a new function around the one that is removed. */
function wraps(unit: Unit, add: Call, remove: Call, removed: Node): boolean {
  const added = handlerOf(unit, add);
  // Removing a handler and then adding a wrapper of it is a replacement.
  const isReplacement =
    around(add, 'function') === around(remove, 'function') && remove.end < add.start;
  if (!isFresh(added) || isReplacement || nameOf(removed) === '') return false;
  const isRemoved = (each: Node): boolean =>
    unit.keyOf(each) === unit.keyOf(removed) &&
    unit.declarationOf(each) === unit.declarationOf(removed);
  return descendants(added as Node).some(isRemoved);
}

/** Of several, the one that shares the innermost function with the removal. */
function nearest(adds: Call[], remove: Call): Call | undefined {
  for (let outer = around(remove, 'function'); outer; outer = around(outer, 'function')) {
    const found = adds.find((add) => contains(outer, add));
    if (found) return found;
  }
  return adds[0];
}

function problem(add: Call, remove: Call, given: string, advice: string): Problem {
  return {
    node: add,
    summary: `This listener is never removed: ${nameOf(remove)} is ${given}.`,
    advice,
    related: [{ node: remove, message: 'This removes nothing' }],
  };
}

function otherFunction(unit: Unit, remove: Call, removed: Node): Problem | undefined {
  const adds = callsLike(unit, remove, 'adders').filter((add) => hasSameTarget(unit, add, remove));
  const same = adds.filter((add) => hasSameHandler(unit, add, remove));
  if (same.length > 0 && !isFresh(removed)) return undefined;
  const alike = adds.filter((add) => isFresh(removed) || wraps(unit, add, remove, removed));
  const add = nearest(same, remove) ?? nearest(alike, remove);
  const given = `given another function than was added. Each ${unit.isDart ? 'closure' : 'bind() or arrow'} is a new one`;
  const advice = 'Store the listener, and pass that same function to both.';
  const added = add && handlerOf(unit, add);
  if (add && added) {
    return {
      ...problem(add, remove, given, advice),
      fixes: () => useSameFunction(unit, added, removed, adds.length === 1),
    };
  }
  const isOfListener = nameOf(remove) !== 'unsubscribe';
  return isFresh(removed) && isOfListener
    ? { node: remove, summary: `This removes nothing: ${nameOf(remove)} is ${given}.`, advice }
    : undefined;
}

/** Whether it captures, where that is written out. */
function captureOf(unit: Unit, call: Call): boolean | undefined {
  const options = call.args[2];
  const isSpread =
    options?.kind === 'object' && options.children.some(({ kind }) => kind !== 'property');
  const flag = options?.kind === 'object' && !isSpread ? optionOf(call, 'capture')?.value : options;
  return { true: true, false: false }[flag ? unit.textOf(flag) : 'false'];
}

function mayMatch(unit: Unit, add: Call, remove: Call): boolean {
  const flags = [captureOf(unit, add), captureOf(unit, remove)];
  return hasSameTarget(unit, add, remove) && !(flags.includes(true) && flags.includes(false));
}

/** The browser removes a listener only from the same target, and with the same capture flag. */
function otherArguments(unit: Unit, remove: Call): Problem | undefined {
  const isOfPage = (call: Call): boolean => nameOf(call).endsWith('EventListener');
  const adds = callsLike(unit, remove, 'adders').filter(
    (add) => isOfPage(add) && hasSameHandler(unit, add, remove),
  );
  if (!isOfPage(remove) || adds.some((add) => mayMatch(unit, add, remove))) return undefined;
  const removals = callsLike(unit, remove, 'removers');
  const add = adds.find(
    (each) =>
      !removals.some((other) => hasSameHandler(unit, each, other) && mayMatch(unit, each, other)),
  );
  if (!add) return undefined;
  if (hasSameTarget(unit, add, remove)) {
    const found = problem(add, remove, 'given another capture flag', 'Pass the same flag to both.');
    return { ...found, fixes: () => useSameCapture(remove, captureOf(unit, add) === true) };
  }
  const [target, other] = [receiverOf(add), receiverOf(remove)];
  if (!target || !other || !isGlobal(unit, target) || !isGlobal(unit, other)) return undefined;
  if (globalNameOf(target) === globalNameOf(other)) return undefined;
  const found = problem(
    add,
    remove,
    `called on ${unit.textOf(other)}`,
    `Call it on ${unit.textOf(target)}.`,
  );
  return { ...found, fixes: () => useSameTarget(unit, target, other) };
}

/** Whether the function that removes a listener goes on to end its target. */
function isEndedNext(unit: Unit, target: Node, remove: Call): boolean {
  const func = around(remove, 'function');
  const endings = func ? unit.callsIn(func, ...unit.vocabulary.teardowns) : [];
  const endsTarget = (call: Call): boolean => unit.keyOf(receiverOf(call)) === unit.keyOf(target);
  return endings.some((call) => call.start > remove.end && endsTarget(call));
}

/** A listener that stays on its owner's own object or element does no harm. */
function goesWithOwner(unit: Unit, remove: Call): boolean {
  const target = receiverOf(remove);
  const owner = ownerOf(unit, remove);
  if (target && isEndedNext(unit, target, remove)) return true;
  if (!target || !owner || !isInCleanUp(owner, remove)) return false;
  if (holderLife(unit, target) === 'own' || isEndedByOwner(unit, target, owner)) return true;
  if (isRerun(unit, owner)) return false;
  return mayBeInView(unit, target, owner) || !isEverEnded(unit, owner);
}

/** The teardown of a class that lasts as long as the app. */
function isNeverRun(unit: Unit, remove: Call): boolean {
  const method = around(remove, 'function');
  const holder = around(remove, 'class');
  const isInTeardown = unit.vocabulary.teardowns.includes(method?.name ?? '');
  return holder !== undefined && isInTeardown && lastsForGood(unit, holder);
}

function examine(unit: Unit, remove: Call): Problem[] {
  const removed = handlerOf(unit, remove);
  const found = removed && (otherFunction(unit, remove, removed) ?? otherArguments(unit, remove));
  if (!found || goesWithOwner(unit, remove) || isNeverRun(unit, remove)) return [];
  const owner = ownerOf(unit, remove);
  const isAtEnd = owner !== undefined && isInCleanUp(owner, remove);
  return [{ ...found, doubt: isAtEnd ? doubtAbout(unit, owner) : undefined }];
}

export const mismatchedListener: Rule = {
  description:
    'A listener that is removed with another function, target or flag than it was added with.',
  help: 'Give the removal the same target, function and capture flag as the addition.',
  check: (unit) => unit.callsTo(...unit.vocabulary.removers).flatMap((each) => examine(unit, each)),
};
