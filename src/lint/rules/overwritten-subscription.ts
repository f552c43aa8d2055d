import { cancelFirst } from '../fixes/keep';
import { isConditional, listenerAround, subscriptionsIn, type Subscription } from '../subscriptions';
import { around, between, contains, nameOf, type Func, type Node, type Variable } from '../tree';
import { isWritten, type Unit } from '../unit';
import type { Problem, Rule } from './rule';

/** Methods that a framework calls again and again, or whose name says that they are. */
const REPEATED = /^(?:didUpdateWidget|didChangeDependencies|ngOnChanges|ngDoCheck|componentDidUpdate|attributeChangedCallback|build|render|writeValue|_?re(?:connect|subscribe|start|fresh|load|try|bind)\w*)$/;
const MAX_CALLERS_DEEP = 3;

/** Whether the variable is looked at before this point of the function, there or in something that it calls. */
function isCheckedBefore(unit: Unit, variable: Variable, point: Node): boolean {
  const reads = unit.readsOf(variable);
  const func = between(point, undefined).findLast((each) => each.kind === 'function');
  const isEarlier = (node: Node): boolean => node.end <= point.end && (!func || contains(func, node));
  const readers = new Set(reads.flatMap((use) => between(use, undefined).filter((each) => each.kind === 'function')));
  for (const reader of readers) for (const use of reader === func ? [] : unit.usesOf(reader)) between(use, undefined).forEach((each) => each.kind === 'function' && each !== func && readers.add(each));
  return reads.some(isEarlier) || [...readers].some((reader) => reader !== func && unit.usesOf(reader).some(isEarlier));
}

function callsOf(unit: Unit, func: Func): Node[] {
  const name = func.parent?.kind === 'variable' ? func.parent.name : func.name;
  return unit.callsTo(name).filter((call) => !contains(func, call) && (unit.functionOf(call.callee) === func || (around(call, 'class') !== around(func, 'class') && func.role === 'method' && call.callee.kind === 'member' && nameOf(call.callee.object) !== 'super' && !/^(?:init|initialize|load|start|listen|add|set)$/.test(name))));
}

/** Why the code at `point` runs again while the variable still holds the last subscription, if the file shows that. */
function whyRepeated(unit: Unit, variable: Variable, point: Node, depth: number): string | undefined {
  if (isCheckedBefore(unit, variable, point)) return undefined;
  const func = around(point, 'function');
  if (between(point, func).some((each) => each.kind === 'loop' && !contains(each, variable))) return 'in a loop';
  if (!func || contains(func, variable) || isConditional(point)) return undefined;
  const outer = listenerAround(unit, point);
  if ((outer && outer.life !== 'unknown') || /^(?:setInterval|periodic)$/.test(nameOf(func.parent))) return 'for each event';
  if (func.role === 'setter' || REPEATED.test(func.name)) return `at each call of ${func.name}`;
  if (depth >= MAX_CALLERS_DEEP) return undefined;
  const calls = callsOf(unit, func).filter((call) => !isCheckedBefore(unit, variable, call) && !isConditional(call));
  const isTwice = calls.some((call, index) => index > 0 && around(call, 'function') === around(calls[index - 1] as Node, 'function'));
  return isTwice || calls.some((call) => whyRepeated(unit, variable, call, depth + 1)) ? `at each call of ${func.name || 'this function'}` : undefined;
}

function examine(unit: Unit, subscription: Subscription): Problem[] {
  const { call, fate, life, isListener, release } = subscription;
  if (isListener || life === 'unknown' || fate.kind !== 'stored' || fate.by.kind !== 'assign' || fate.by.operator !== '=') return [];
  const { variable, by } = fate;
  const earlier = unit.usesOf(variable).find((use) => isWritten(use) && use.end < by.start && use.parent?.parent?.parent === by.parent?.parent && use.parent?.kind === 'assign' && nameOf(use.parent.value) === nameOf(call));
  const isTwiceInARow = earlier && !unit.readsOf(variable).some((use) => use.start > earlier.start && use.end < by.end);
  const why = isTwiceInARow ? 'right after it was set' : whyRepeated(unit, variable, by, 0);
  return why ? [{
    node: call,
    summary: `'${variable.name}' is overwritten ${why}, and the subscription that it held stays live.`,
    advice: `Call ${release}() on it first.`,
    fix: cancelFirst(unit, subscription),
  }] : [];
}

export const overwrittenSubscription: Rule = {
  description: 'A subscription that replaces another which may still be live.',
  check: (unit) => subscriptionsIn(unit).flatMap((each) => examine(unit, each)),
};
