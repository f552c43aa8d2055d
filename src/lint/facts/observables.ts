// Whether the file shows that an expression is an RxJS observable.
import { nameOf, receiverOf, resultsOf, type Call, type Node } from '../tree';
import type { Unit } from '../unit';
import { OBSERVABLE_MEMBER } from './guesses';

const MAX_DEPTH = 4;
const OBSERVABLE_TYPE = /^(?:Observable|\w*Subject)\b/;

/** A call of a function or a class that comes from RxJS. */
function isMadeByRxjs(unit: Unit, call: Call): boolean {
  const root = receiverOf(call) ?? call.callee;
  const from = unit.moduleOf(nameOf(root));
  return root.kind === 'name' && from !== undefined && /^rxjs/.test(from);
}

export function isObservable(unit: Unit, node: Node | undefined, depth = 0): boolean {
  if (!node || depth > MAX_DEPTH) return false;
  if (OBSERVABLE_MEMBER.test(nameOf(node))) return true;
  if (node.kind === 'call' && isMadeByRxjs(unit, node)) return true;
  const declaration = unit.declarationOf(node.kind === 'call' ? node.callee : node);
  if (!declaration) return false;
  if (OBSERVABLE_TYPE.test(declaration.type)) return true;
  const values =
    declaration.kind === 'variable' ? unit.valuesOf(declaration) : resultsOf(declaration);
  return values.length > 0 && values.every((value) => isObservable(unit, value, depth + 1));
}
