import { groupBy } from '../../groups';
import { cancelFirst } from '../fixes/keep';
import {
  isConditional,
  listenerAround,
  subscriptionsIn,
  type Subscription,
} from '../subscriptions';
import { around, between, contains, nameOf, type Func, type Node, type Variable } from '../tree';
import { anyBetween, type Unit } from '../unit';
import type { Problem, Rule } from './rule';

/** Methods that a framework calls again and again, or whose name says that they are. */
const REPEATED =
  /^(?:didUpdateWidget|didChangeDependencies|ngOnChanges|ngDoCheck|componentDidUpdate|attributeChangedCallback|build|render|writeValue|_?re(?:connect|subscribe|start|fresh|load|try|bind)\w*)$/;
const MAX_CALLERS_DEEP = 3;

const functionsAround = (node: Node): Func[] =>
  between(node, undefined).filter((each) => each.kind === 'function');

/** For each outermost function, and for the file, where the variable is first looked at: there, or in something that is called there. */
function firstChecks(unit: Unit, variable: Variable): Map<Node, number> {
  const checks = [...unit.readsOf(variable)];
  const readers = new Set<Func>();
  const first = new Map<Node, number>();
  for (const check of checks) {
    const outer = functionsAround(check);
    for (const scope of [unit.parsed.root, ...outer.slice(-1)])
      first.set(scope, Math.min(first.get(scope) ?? Infinity, check.end));
    for (const reader of outer.filter((each) => !readers.has(each))) {
      readers.add(reader);
      for (const use of unit.usesOf(reader))
        if (functionsAround(use).at(-1) !== reader) checks.push(use);
    }
  }
  return first;
}

function isCheckedBefore(unit: Unit, variable: Variable, point: Node): boolean {
  const first = unit.onceFor(variable, 'first checks', () => firstChecks(unit, variable));
  return (first.get(functionsAround(point).at(-1) ?? unit.parsed.root) ?? Infinity) <= point.end;
}

function callsOf(unit: Unit, func: Func): Node[] {
  const name = func.parent?.kind === 'variable' ? func.parent.name : func.name;
  return unit
    .callsTo(name)
    .filter(
      (call) =>
        !contains(func, call) &&
        (unit.functionOf(call.callee) === func ||
          (around(call, 'class') !== around(func, 'class') &&
            func.role === 'method' &&
            call.callee.kind === 'member' &&
            nameOf(call.callee.object) !== 'super' &&
            !/^(?:init|initialize|load|start|listen|add|set)$/.test(name))),
    );
}

/** Why the code at `point` runs again while the variable still holds the last subscription, if the file shows that. */
function whyRepeated(
  unit: Unit,
  variable: Variable,
  point: Node,
  depth: number,
): string | undefined {
  if (isCheckedBefore(unit, variable, point)) return undefined;
  const func = around(point, 'function');
  if (between(point, func).some((each) => each.kind === 'loop' && !contains(each, variable)))
    return 'in a loop';
  if (!func || contains(func, variable) || isConditional(unit, point)) return undefined;
  const outer = listenerAround(unit, point);
  if ((outer && outer.life !== 'unknown') || /^(?:setInterval|periodic)$/.test(nameOf(func.parent)))
    return 'for each event';
  if (func.role === 'setter' || REPEATED.test(func.name)) return `at each call of ${func.name}`;
  if (depth >= MAX_CALLERS_DEEP) return undefined;
  const calls = callsOf(unit, func).filter(
    (call) => !isCheckedBefore(unit, variable, call) && !isConditional(unit, call),
  );
  const isTwice = calls.some(
    (call, index) =>
      index > 0 && around(call, 'function') === around(calls[index - 1] as Node, 'function'),
  );
  return isTwice || calls.some((call) => whyRepeated(unit, variable, call, depth + 1))
    ? `at each call of ${func.name || 'this function'}`
    : undefined;
}

function examine(unit: Unit, subscription: Subscription): Problem[] {
  const { call, fate, life, isListener, release } = subscription;
  if (
    isListener ||
    life === 'unknown' ||
    fate.kind !== 'stored' ||
    fate.by.kind !== 'assign' ||
    fate.by.operator !== '='
  )
    return [];
  const { variable, by } = fate;
  const writesByBlock = unit.onceFor(variable, 'writes by block', () =>
    groupBy(unit.writesOf(variable), (use) => use.parent?.parent?.parent),
  );
  const earlier = writesByBlock
    .get(by.parent?.parent)
    ?.find(
      (use) =>
        use.end < by.start &&
        use.parent?.kind === 'assign' &&
        nameOf(use.parent.value) === nameOf(call),
    );
  const isTwiceInARow = earlier && !anyBetween(unit.readsOf(variable), earlier.end, by.end);
  const why = isTwiceInARow ? 'right after it was set' : whyRepeated(unit, variable, by, 0);
  return why
    ? [
        {
          node: call,
          summary: `'${variable.name}' is overwritten ${why}, and the subscription that it held stays live.`,
          advice: `Call ${release}() on it first.`,
          fix: cancelFirst(unit, subscription),
        },
      ]
    : [];
}

export const overwrittenSubscription: Rule = {
  description: 'A subscription that replaces another which may still be live.',
  check: (unit) => subscriptionsIn(unit).flatMap((each) => examine(unit, each)),
};
