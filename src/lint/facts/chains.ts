// Chains of operators, as RxJS writes them in a `pipe` and as Dart writes them in method calls.
import { callOn, nameOf, type Call, type Node } from '../tree';
import type { Unit } from '../unit';

export const isPipe = (call: Call): boolean => ['pipe', 'transform'].includes(nameOf(call));

/** The operators that a call applies, in order: those of a `pipe`, or the method itself. */
export function operatorsOf(call: Call): Node[] {
  return isPipe(call) ? call.args : [call];
}

/** The `pipe` that an operator is in, or in Dart the method call itself. */
export function applying(operator: Call): Call {
  const { parent } = operator;
  return parent?.kind === 'call' && operatorsOf(parent).includes(operator) ? parent : operator;
}

const subscribes = (unit: Unit, node: Node): boolean => unit.vocabulary.acquiring.has(nameOf(node));

/** The `subscribe` or `listen` at the end of a chain. */
export function endOfChain(unit: Unit, node: Node): Node {
  const next = callOn(node);
  return next && !subscribes(unit, node) ? endOfChain(unit, next) : node;
}

/** The operators between this one and the end of its chain. */
export function operatorsAfter(unit: Unit, operator: Call): Node[] {
  const pipe = applying(operator);
  const after = operatorsOf(pipe).filter(({ end }) => end > operator.end);
  for (let next = callOn(pipe); next && !subscribes(unit, next); next = callOn(next)) {
    after.push(...operatorsOf(next));
  }
  return after;
}
