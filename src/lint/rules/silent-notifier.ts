import { applying, endOfChain, operatorsOf } from '../facts/chains';
import { controllersIn, memberUsed, membersUsedOn, type Controller } from '../facts/controllers';
import { classOwnerOf, doubtAbout, isEverEnded, ownerOf } from '../facts/owners';
import { whereToRelease } from '../facts/owner';
import { afterOperators, lifeOf } from '../facts/sources';
import { isEndless } from '../facts/life';
import { subscriptionAt } from '../facts/subscriptions';
import { lineageOf } from '../facts/types';
import { isReachable } from '../facts/values';
import { fireInTeardown } from '../fixes/controllers';
import { callOn, nameOf, receiverOf, type Call, type Node } from '../tree';
import type { Unit } from '../unit';
import type { Problem, Rule } from './rule';

/** The `takeUntil` that a use of a controller is the notifier of. */
function untilOf(use: Node): Call | undefined {
  const isStream = ['stream', 'asObservable'].includes(memberUsed(use));
  const user = isStream ? (callOn(use) ?? use.parent)?.parent : use.parent;
  return user?.kind === 'call' && nameOf(user) === 'takeUntil' ? user : undefined;
}

function isClosed(unit: Unit, { variable, close }: Controller): boolean {
  return unit.readsOf(variable).some((use) => memberUsed(use) === close);
}

function mayFireElsewhere(unit: Unit, { variable, made }: Controller): boolean {
  const owner = ownerOf(unit, made);
  if (owner?.kind !== 'class') return !owner && isReachable(unit, variable);
  const isForSubclasses = owner.node.modifiers.includes('abstract') && isReachable(unit, variable);
  // A base that has the same field may fire it.
  const bases = lineageOf(unit, owner.node).classes.slice(1);
  const isInherited = bases.some((base) => base.unit.memberOf(base.node, variable.name));
  return (
    isInherited ||
    isForSubclasses ||
    (owner.hasUnknownBase && variable.modifiers.includes('override'))
  );
}

function mayFire(unit: Unit, controller: Controller): boolean {
  const { variable, made, add } = controller;
  const isHandedOn = (use: Node): boolean => !untilOf(use) && memberUsed(use) === '';
  return (
    membersUsedOn(unit, variable.name).some((member) => member.startsWith(add)) ||
    unit.readsOf(variable).some(isHandedOn) ||
    // RxDart, and our library, also stop when the notifier closes.
    (add === 'add' && isClosed(unit, controller)) ||
    /Behavior/.test(nameOf(made)) ||
    mayFireElsewhere(unit, controller)
  );
}

/** On a source that ends anyway, or behind another bound, a silent notifier does no harm. */
function isOnlyBound(unit: Unit, until: Call): boolean {
  const pipe = applying(until);
  const others = operatorsOf(pipe).filter((each) => each !== until);
  return isEndless(afterOperators(unit, lifeOf(unit, receiverOf(pipe)), others));
}

function problemAt(unit: Unit, controller: Controller, until: Call): Problem {
  const { variable, made, add, close } = controller;
  const owner = ownerOf(unit, made);
  const classOwner = classOwnerOf(unit, made);
  const end = endOfChain(unit, applying(until));
  const isCompleted = isClosed(unit, controller);
  const fault = isCompleted ? 'completes without a value' : 'never gives a value';
  const where = owner ? ` ${whereToRelease(owner)}` : '';
  const when = isCompleted ? `, before ${close}()` : '';
  return {
    node: subscriptionAt(unit, end) ? end : until,
    summary: `'${variable.name}' ${fault}, so takeUntil never ends this subscription.`,
    doubt: doubtAbout(unit, owner),
    advice: `Call ${add}() on it${where}${when}.`,
    related: [{ node: made, message: 'The notifier is made here' }],
    fixes: () => (classOwner ? fireInTeardown(unit, controller, classOwner, until) : []),
  };
}

function examine(unit: Unit, controller: Controller): Problem[] {
  const untils = unit.readsOf(controller.variable).flatMap((use) => untilOf(use) ?? []);
  if (untils.length === 0 || mayFire(unit, controller)) return [];
  const owner = ownerOf(unit, controller.made);
  if (owner && !isEverEnded(unit, owner)) return [];
  return untils
    .filter((until) => isOnlyBound(unit, until))
    .map((until) => problemAt(unit, controller, until));
}

export const silentNotifier: Rule = {
  description: 'A takeUntil whose notifier never gives a value.',
  help: "Give the notifier a value in its owner's teardown.",
  check: (unit) => controllersIn(unit).flatMap((each) => examine(unit, each)),
};
