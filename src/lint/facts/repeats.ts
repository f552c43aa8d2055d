// Whether an assignment runs again while its variable still holds the last subscription.
import {
  around,
  between,
  callOf,
  contains,
  nameOf,
  type Call,
  type Func,
  type Node,
  type Variable,
} from '../tree';
import type { Unit } from '../unit';
import { declarationFor, functionsAround, isCallback, isConditional, usesOfFunction } from './flow';
import { isLasting } from './life';
import { listenerAround } from './subscriptions';

const MAX_CALLERS_DEEP = 3;
/** Method names that too many classes have for a call on another object to be this one's. */
const COMMON_METHOD = /^(?:init|initialize|load|start|listen|add|set)$/;

export interface Repeat {
  /** Follows "is overwritten". */
  readonly when: string;
  /** Each run stands in for the last. Otherwise the author may want all of them live. */
  readonly isRenewal: boolean;
}

/** The reads of a variable, and the uses of each function that leads to one. */
function checksOf(unit: Unit, variable: Variable): Node[] {
  return unit.onceFor(variable, 'checks', () => {
    const checks = [...unit.readsOf(variable)];
    const readers = new Set<Func>();
    for (const check of checks) {
      for (const reader of functionsAround(check)) {
        if (readers.has(reader)) continue;
        readers.add(reader);
        const uses = usesOfFunction(unit, reader);
        checks.push(...uses.filter((use) => functionsAround(use).at(-1) !== reader));
      }
    }
    return checks;
  });
}

/** Where the first check ends, in each outermost function and in the whole file. */
function firstChecks(unit: Unit, variable: Variable): Map<Node, number> {
  const first = new Map<Node, number>();
  for (const check of checksOf(unit, variable)) {
    for (const scope of [unit.parsed.root, ...functionsAround(check).slice(-1)]) {
      first.set(scope, Math.min(first.get(scope) ?? Infinity, check.end));
    }
  }
  return first;
}

function isCheckedBefore(unit: Unit, variable: Variable, point: Node): boolean {
  const first = unit.onceFor(variable, 'first checks', () => firstChecks(unit, variable));
  const scope = functionsAround(point).at(-1) ?? unit.parsed.root;
  return (first.get(scope) ?? Infinity) <= point.end;
}

/** Whether some event leads to a look at the variable, as `close` may after each `open`. */
export function isCheckedOnEvent(unit: Unit, variable: Variable): boolean {
  const isHandedOn = (check: Node): boolean =>
    unit.functionOf(check) !== undefined && !callOf(check);
  return unit.onceFor(variable, 'checked on event', () =>
    checksOf(unit, variable).some(
      (check) => isHandedOn(check) || functionsAround(check).some(isCallback),
    ),
  );
}

function callersOf(unit: Unit, func: Func): Call[] {
  const { name } = declarationFor(func);
  const isFromOtherClass = (call: Call): boolean =>
    func.role === 'method' &&
    around(call, 'class') !== around(func, 'class') &&
    call.callee.kind === 'member' &&
    nameOf(call.callee.object) !== 'super' &&
    !COMMON_METHOD.test(name);
  return unit
    .callsTo(name)
    .filter((call) => !contains(func, call))
    .filter((call) => unit.functionOf(call.callee) === func || isFromOtherClass(call));
}

/** The named function that sets up the code at `point`, if its own callbacks run it again. */
function reenteredAround(unit: Unit, variable: Variable, point: Node): Func | undefined {
  const setUp = functionsAround(point).find((func) => !isCallback(func));
  if (!setUp || contains(setUp, variable) || isCheckedOnEvent(unit, variable)) return undefined;
  const isInOwnCallback = (use: Node): boolean =>
    contains(setUp, use) && around(use, 'function') !== setUp;
  return usesOfFunction(unit, setUp).some(isInOwnCallback) ? setUp : undefined;
}

function atEachCallOf(func: Func, isRenewal: boolean): Repeat {
  return { when: `at each call of ${declarationFor(func).name || 'this function'}`, isRenewal };
}

function isInEventHandler(unit: Unit, point: Node, func: Func): boolean {
  const outer = listenerAround(unit, point);
  return outer ? isLasting(outer.life) : nameOf(func.parent) === 'periodic';
}

function repeatByCallers(
  unit: Unit,
  variable: Variable,
  func: Func,
  depth: number,
): Repeat | undefined {
  const calls = callersOf(unit, func).filter(
    (call) => !isCheckedBefore(unit, variable, call) && !isConditional(unit, call),
  );
  const callers = calls.map((call) => around(call, 'function'));
  const isTwice = callers.some((caller, index) => index > 0 && caller === callers[index - 1]);
  if (isTwice) return atEachCallOf(func, false);
  for (const call of calls) {
    const repeat = repeatOf(unit, variable, call, depth + 1);
    if (repeat) return atEachCallOf(func, repeat.isRenewal);
  }
  return undefined;
}

/** Why the code at `point` runs again with no look at the variable, if the file shows that. */
export function repeatOf(
  unit: Unit,
  variable: Variable,
  point: Node,
  depth = 0,
): Repeat | undefined {
  if (isCheckedBefore(unit, variable, point)) return undefined;
  const func = around(point, 'function');
  const isLoop = (each: Node): boolean => each.kind === 'loop' && !contains(each, variable);
  if (between(point, func).some(isLoop)) return { when: 'in a loop', isRenewal: false };
  if (!func || contains(func, variable) || isConditional(unit, point)) return undefined;

  if (isInEventHandler(unit, point, func)) return { when: 'for each event', isRenewal: true };
  if (func.role === 'setter' || unit.guesses('repeated-method', func.name))
    return atEachCallOf(func, true);
  const reentered = reenteredAround(unit, variable, point);
  if (reentered) return atEachCallOf(reentered, true);
  return depth < MAX_CALLERS_DEEP ? repeatByCallers(unit, variable, func, depth) : undefined;
}

/** Whether a function looks at the variable before a point, itself or through a direct call. */
function looksFirst(unit: Unit, variable: Variable, point: Node): boolean {
  const func = around(point, 'function');
  const readers = unit.readsOf(variable).flatMap((use) => around(use, 'function') ?? []);
  const calls = readers.flatMap((reader) => usesOfFunction(unit, reader)).filter(callOf);
  return [...unit.readsOf(variable), ...calls].some(
    (use) => use.end < point.start && around(use, 'function') === func,
  );
}

/**
 * For a timeout that guards an attempt. The event that cancels it does not come when the attempt
 * fails, which is just when another is made.
 */
export function retryOf(unit: Unit, variable: Variable, point: Node): Repeat | undefined {
  const func = around(point, 'function');
  if (!func || contains(func, variable) || unit.readsOf(variable).length > 1) return undefined;
  const isUnchecked = (node: Node): boolean =>
    !isConditional(unit, node) && !looksFirst(unit, variable, node);
  const callers = callersOf(unit, func)
    .filter(isUnchecked)
    .flatMap((call) => around(call, 'function') ?? []);
  const repeated = [func, ...callers].find(({ name }) => unit.guesses('repeated-method', name));
  return repeated && isUnchecked(point) ? atEachCallOf(repeated, false) : undefined;
}
