import { controllersIn, memberUsed, membersUsedOn, type Controller } from '../facts/controllers';
import { classOwnerOf, isEverEnded } from '../facts/owners';
import { whereToRelease } from '../facts/owner';
import { isReachable } from '../facts/values';
import { closeInTeardown } from '../fixes/controllers';
import { around, callOn, nameOf, resultsOf, type Call, type Func, type Node } from '../tree';
import type { Unit } from '../unit';
import type { Problem, Rule } from './rule';

const NEEDS_END =
  /^(?:toList|toSet|last|length|drain|join|fold|reduce|single|toPromise|lastValueFrom)$/;

/** The stream that a use of the controller gives. */
function streamAt(use: Node): Node {
  if (memberUsed(use) === 'stream') return use.parent as Node;
  return memberUsed(use) === 'asObservable' ? (callOn(use) ?? use) : use;
}

/** Whether an operator ends only when its source does. */
function keepsEnd(call: Call): boolean {
  if (nameOf(call) !== 'pipe') return /^(?:map|where|distinct|asyncMap|cast)$/.test(nameOf(call));
  return call.args.every((each) => /^(?:map|filter|toArray|reduce|tap|scan)$/.test(nameOf(each)));
}

/** The call that waits for the end of a stream, after any operators. */
function waiterOf(stream: Node): Node | undefined {
  const next = callOn(stream);
  if (next && keepsEnd(next)) return waiterOf(next);
  return NEEDS_END.test(nameOf(stream.parent)) ? stream.parent : undefined;
}

function functionsReturning(streams: Node[]): Func[] {
  return streams.flatMap((stream) => {
    const func = around(stream, 'function');
    return func && resultsOf(func).includes(stream) ? [func] : [];
  });
}

function waitedFor(unit: Unit, { variable, made, close }: Controller): Problem | undefined {
  const streams = unit.readsOf(variable).map(streamAt);
  const returned = functionsReturning(streams).flatMap((func) =>
    unit.usesOf(func).map((use) => (func.role === 'getter' ? use : (use.parent as Node))),
  );
  const waiter = [...streams, ...returned].map(waiterOf).find(Boolean);
  if (!waiter || isReachable(unit, variable)) return undefined;
  return {
    node: made,
    summary: `'${variable.name}' is never closed, so ${nameOf(waiter)} waits for ever.`,
    advice: `Call ${close}() after the last event.`,
    related: [{ node: waiter, message: 'This waits for its end' }],
  };
}

/** One that only its owner hears goes with that owner, closed or not. */
function isOffered(reads: readonly Node[]): boolean {
  const streams = reads.map(streamAt);
  const fillsField = (stream: Node): boolean =>
    !reads.includes(stream) && stream.parent?.kind === 'variable' && stream.parent.role === 'field';
  return functionsReturning(streams).length > 0 || streams.some(fillsField);
}

function leftOpen(unit: Unit, controller: Controller): Problem | undefined {
  const { variable, made, close } = controller;
  const isInstanceField = variable.role === 'field' && !variable.modifiers.includes('static');
  const owner = isInstanceField ? classOwnerOf(unit, made) : undefined;
  if (!owner?.teardown || owner.isView || !isOffered(unit.readsOf(variable))) return undefined;
  if (owner.hasUnknownBase && variable.modifiers.includes('undeclared')) return undefined;
  if (!isEverEnded(unit, owner)) return undefined;
  return {
    node: made,
    summary: `${owner.name} never closes '${variable.name}', so those who listen to it are never told that it has ended.`,
    advice: `Call ${close}() on it ${whereToRelease(owner)}.`,
    doubt: 'No listener is seen to wait for that.',
    related: [{ node: owner.teardown, message: 'This teardown does not close it' }],
    fixes: () => closeInTeardown(unit, controller, owner),
  };
}

function mayBeClosed(unit: Unit, { variable, close }: Controller): boolean {
  const isGivenAway = (use: Node): boolean =>
    memberUsed(use) === '' && !waiterOf(use) && nameOf(use.parent) !== 'takeUntil';
  const closes = (member: string): boolean => [close, 'unsubscribe', 'error'].includes(member);
  return (
    membersUsedOn(unit, variable.name).some(closes) || unit.readsOf(variable).some(isGivenAway)
  );
}

export const unclosedController: Rule = {
  description: 'A controller or subject that is never closed, while others wait for its end.',
  help: 'Close it after the last event.',
  check: (unit) =>
    controllersIn(unit)
      .filter((each) => !mayBeClosed(unit, each))
      .flatMap((each) => waitedFor(unit, each) ?? leftOpen(unit, each) ?? []),
};
