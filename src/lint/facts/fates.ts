// What becomes of the value that a call returns.
import {
  around,
  callOn,
  nameOf,
  receiverOf,
  type Call,
  type Func,
  type Node,
  type Variable,
} from '../tree';
import type { Unit } from '../unit';
import { isSelfReleasing } from './bags';
import { RESULT_DROPPERS, RESULT_PASSERS } from './known-names';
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

export const COLLECTING = ['push', 'add', 'addAll', 'addTo'];

/** The call that puts a node into a collection, as `list.push(node);` and `node.addTo(bag);` do. */
function collectorOf(node: Node): Call | undefined {
  const { parent } = node;
  const isArgument = parent?.kind === 'call' && parent.callee !== node;
  const call = isArgument ? parent : callOn(node);
  const collects = isArgument ? COLLECTING.includes(nameOf(call)) : nameOf(call) === 'addTo';
  return collects && call?.parent?.kind === 'statement' ? call : undefined;
}

function collectionOf(collector: Call): Node | undefined {
  return nameOf(collector) === 'addTo' ? collector.args[0] : receiverOf(collector);
}

/** Whether the node's parent has the same value, or is as good as a statement. */
function passesUp(node: Node, parent: Node): boolean {
  if (parent.kind === 'await') return true;
  if (parent.kind === 'cascade') return parent.children[0] === node;
  return parent.kind === 'branch' && parent.test !== node && parent.parent?.kind === 'statement';
}

function isUnused(unit: Unit, variable: Variable): boolean {
  const isInFunction = variable.role === 'local' && variable.parent?.kind !== 'file';
  return isInFunction && unit.readsOf(variable).length === 0;
}

/** For what a function returns. */
function fateOfResult(unit: Unit, func: Func): Fate {
  if (func.type === 'void') return { kind: 'dropped' };
  const call = func.parent;
  if (call?.kind !== 'call' || !RESULT_DROPPERS.has(nameOf(call))) return { kind: 'handed-on' };
  const fate = fateOf(unit, call);
  const isKept = RESULT_PASSERS.has(nameOf(call)) && isInField(fate);
  return fate.kind === 'dropped' || isKept ? fate : { kind: 'handed-on' };
}

export const isInField = (fate: Fate): fate is Stored =>
  fate.kind === 'stored' && fate.variable.role === 'field';

/** For an item of a list that is written out. */
function fateOfItem(unit: Unit, list: Node): Fate {
  const fate = fateOf(unit, list);
  return isInField(fate) ? { ...fate, isCollected: true } : { kind: 'handed-on' };
}

function fateOfReturned(unit: Unit, statement: Node): Fate {
  const func = around(statement, 'function');
  const isPassed = func !== undefined && RESULT_PASSERS.has(nameOf(func.parent));
  return isPassed ? fateOfResult(unit, func) : { kind: 'handed-on' };
}

export function fateOf(unit: Unit, node: Node): Fate {
  const by = node.parent as Node;
  if (by.kind === 'statement') return { kind: 'dropped' };
  if (by.kind === 'function') return fateOfResult(unit, by);
  if (by.kind === 'return') return fateOfReturned(unit, by);
  if (by.kind === 'list') return fateOfItem(unit, by);
  if (passesUp(node, by)) return fateOf(unit, by);
  // The value of an assignment also goes to the function or the variable that is given it.
  if (by.kind === 'assign' && ['call', 'variable', 'assign'].includes(by.parent?.kind ?? ''))
    return { kind: 'handed-on' };
  return fateInVariable(unit, node, by);
}

function fateInVariable(unit: Unit, node: Node, by: Node): Fate {
  const collector = collectorOf(node);
  const variable = collector ? unit.variableOf(collectionOf(collector)) : variableGiven(unit, node);
  if (!variable || variable.modifiers.some((word) => word === 'using' || word === 'export')) {
    return { kind: 'handed-on' };
  }
  if (collector && isSelfReleasing(unit, variable)) return { kind: 'handed-on' };
  if (isUnused(unit, variable)) return { kind: 'dropped' };
  return { kind: 'stored', variable, isCollected: collector !== undefined, by };
}
