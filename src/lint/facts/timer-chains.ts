// A timer whose handler sets the same timer again.
import {
  around,
  between,
  callOf,
  nameOf,
  receiverOf,
  type Call,
  type Func,
  type Node,
} from '../tree';
import type { Unit } from '../unit';
import { isConditional, usesOfFunction } from './flow';

/** How many functions may lie between the handler and the call that sets the timer. */
const MAX_STEPS = 3;

/** Whether a node runs each time that its function does. */
function alwaysRuns(unit: Unit, node: Node): boolean {
  const outers = between(node, around(node, 'function'));
  const mayBeSkipped = outers.some(({ kind }) => kind === 'try' || kind === 'loop');
  return !mayBeSkipped && !isConditional(unit, node) && !hasEarlierExit(node, outers);
}

/** Looks for a `return` at any depth, where `isConditional` sees only the plain guards. */
function hasEarlierExit(node: Node, outers: Node[]): boolean {
  const exits = (each: Node): boolean => {
    if (each.kind === 'function') return false;
    return each.kind === 'return' || each.kind === 'throw' || each.children.some(exits);
  };
  return outers.some(({ children }) =>
    children.some((each) => each.end <= node.start && exits(each)),
  );
}

/** Whether each run of `from` leads to a run of `to`. */
function leadsTo(unit: Unit, from: Func, to: Func, steps: number): boolean {
  if (from === to) return true;
  if (steps === 0) return false;
  return usesOfFunction(unit, to).some((use) => {
    const caller = callOf(use) && around(use, 'function');
    return caller && alwaysRuns(unit, use) && leadsTo(unit, from, caller, steps - 1);
  });
}

/** Whether the handler always makes the same call again, so that only a release ends the chain. */
export function isEndlessChain(unit: Unit, call: Call, handler: Node | undefined): boolean {
  const isBound = handler?.kind === 'call' && nameOf(handler) === 'bind';
  const handling = unit.functionOf(isBound ? receiverOf(handler) : handler);
  const setting = around(call, 'function');
  if (!handling || !setting) return false;
  return leadsTo(unit, handling, setting, MAX_STEPS) && alwaysRuns(unit, call);
}
