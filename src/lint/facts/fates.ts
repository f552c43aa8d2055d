// What becomes of the value that a call returns.
import { nameOf, receiverOf, type Call, type Node, type Variable } from '../tree';
import type { Unit } from '../unit';
import { variableGiven } from './values';

/** In a variable or field, or in the list or composite that one holds. */
export interface Stored {
  readonly kind: 'stored';
  readonly variable: Variable;
  readonly isCollected: boolean;
  /** The declaration, assignment or call that stores it. */
  readonly by: Node;
}

export type Fate = { readonly kind: 'dropped' } | Stored | { readonly kind: 'handed-on' };

export const COLLECTING = ['push', 'add'];

/** The call that puts a node into a collection, as in `list.push(node);`. */
function collectorOf(node: Node): Call | undefined {
  const { parent } = node;
  if (parent?.kind !== 'call' || parent.callee === node) return undefined;
  const isStatement = parent.parent?.kind === 'statement';
  return isStatement && COLLECTING.includes(nameOf(parent)) ? parent : undefined;
}

/** Whether the node's parent has the same value, or is as good as a statement. */
function passesUp(node: Node, parent: Node): boolean {
  if (parent.kind === 'await') return true;
  return parent.kind === 'branch' && parent.test !== node && parent.parent?.kind === 'statement';
}

function isUnused(unit: Unit, variable: Variable): boolean {
  const isInFunction = variable.role === 'local' && variable.parent?.kind !== 'file';
  return isInFunction && unit.readsOf(variable).length === 0;
}

export function fateOf(unit: Unit, node: Node): Fate {
  const by = node.parent as Node;
  if (by.kind === 'statement') return { kind: 'dropped' };
  if (passesUp(node, by)) return fateOf(unit, by);
  // The value of an assignment that is an argument also goes to the function.
  if (by.kind === 'assign' && by.parent?.kind === 'call') return { kind: 'handed-on' };

  const collector = collectorOf(node);
  const variable = collector ? unit.variableOf(receiverOf(collector)) : variableGiven(unit, node);
  if (!variable || variable.modifiers.some((word) => word === 'using' || word === 'export')) {
    return { kind: 'handed-on' };
  }
  if (isUnused(unit, variable)) return { kind: 'dropped' };
  return { kind: 'stored', variable, isCollected: collector !== undefined, by };
}
