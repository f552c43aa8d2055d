// When code runs, and how often.
import { around, between, contains, descendants, type Func, type Node } from '../tree';
import type { Declaration, Unit } from '../unit';

function leaves(node: Node): boolean {
  if (node.kind === 'block') return node.children.some(leaves);
  return node.kind === 'return' || node.kind === 'throw';
}

/** Where the first statement of a block ends that may leave it. */
function firstExitOf(unit: Unit, block: Node): number {
  const mayLeave = (each: Node): boolean => each.kind === 'branch' && each.children.some(leaves);
  return unit.onceFor(block, 'first exit', () => block.children.find(mayLeave)?.end ?? Infinity);
}

/** Whether a node runs only under some condition, within its function. */
export function isConditional(unit: Unit, node: Node): boolean {
  const isAfterExit = (outer: Node): boolean =>
    outer.kind === 'block' && firstExitOf(unit, outer) <= node.start;
  const outers = between(node, around(node, 'function'));
  return outers.some((outer) => outer.kind === 'branch' || isAfterExit(outer));
}

/** The tests that decide whether a node runs, within `outer`, as they are written. */
export function conditionsOf(unit: Unit, node: Node, outer: Node | undefined): string[] {
  const isEarlierExit = (each: Node): boolean =>
    each.kind === 'branch' && each.end <= node.start && each.children.some(leaves);
  return between(node, outer)
    .flatMap((each) => (each.kind === 'block' ? each.children.filter(isEarlierExit) : each))
    .flatMap((each) => (each.kind === 'branch' ? unit.keyOf(each.test) : []));
}

/** Innermost first. */
export function functionsAround(node: Node): Func[] {
  return between(node, undefined).filter((each) => each.kind === 'function');
}

/** The member of a class that a node is in. */
export function memberAround(node: Node): Node | undefined {
  const owner = around(node, 'class');
  return owner && (between(node, owner).at(-1) ?? node);
}

/** What gives a function its name: the variable that it initialises, or the function itself. */
export function declarationFor(func: Func): Declaration {
  return func.parent?.kind === 'variable' ? func.parent : func;
}

/** Whether a function is written where it is handed to someone else. */
export function isCallback({ parent }: Func): boolean {
  return parent?.kind === 'call' || parent?.kind === 'assign' || parent?.kind === 'property';
}

/** Each place where a function is called or handed on by its name. */
export function usesOfFunction(unit: Unit, func: Func): readonly Node[] {
  return unit.usesOf(declarationFor(func));
}

/** The waits that come before a node in its own function, and not on another arm of a branch. */
export function awaitsBefore(node: Node): Node[] {
  const func = around(node, 'function');
  if (!func?.modifiers.includes('async')) return [];
  const isOnSamePath = (wait: Node): boolean => {
    const common = between(wait, undefined).find((outer) => contains(outer, node));
    return common?.kind !== 'branch' || (common.test !== undefined && contains(common.test, wait));
  };
  const waits = descendants(func).filter(({ kind, end }) => kind === 'await' && end <= node.start);
  return waits.filter((wait) => around(wait, 'function') === func && isOnSamePath(wait));
}
