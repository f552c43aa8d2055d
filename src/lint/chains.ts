import { operatorsOf } from './sources';
import { callOn, nameOf, type Call, type Node } from './tree';

/** The `pipe` that an operator is in, or in Dart the method call itself. */
export const applying = (operator: Call): Call =>
  operator.parent?.kind === 'call' && operatorsOf(operator.parent).includes(operator)
    ? operator.parent
    : operator;

/** The `subscribe` or `listen` at the end of a chain. */
export function endOfChain(node: Node): Node {
  const next = callOn(node);
  return next && !['subscribe', 'listen'].includes(nameOf(node)) ? endOfChain(next) : node;
}
