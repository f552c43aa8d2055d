// What an expression is, as far as one file shows it.
import { nameOf, type Node, type Variable } from '../tree';
import type { Unit } from '../unit';
import { GLOBAL_PARTS, GLOBALS } from './guesses';

/** `a` or `a.b`, and nothing for a longer expression. */
function shortNameOf(node: Node): string {
  if (node.kind === 'name') return node.name;
  const isQualified = node.kind === 'member' && node.object.kind === 'name';
  return isQualified ? `${nameOf(node.object)}.${node.name}` : '';
}

/** `Subject` for `new Subject()`, and `StreamController.broadcast` for a call of that. */
export function constructedBy(unit: Unit, value: Node | undefined): string | undefined {
  const call = value?.kind === 'cascade' ? value.children[0] : value;
  if (call?.kind !== 'call') return undefined;
  if (call.isNew) return nameOf(call);
  const name = shortNameOf(call.callee);
  const isDartClass = unit.isDart && /^_?[A-Z]\w*$/.test(name);
  return isDartClass || /^(?:StreamController|\w+Subject)\.\w+$/.test(name) ? name : undefined;
}

/** `window`, `document.body` and the like. */
export function isGlobal(unit: Unit, node: Node | undefined): boolean {
  if (node?.kind === 'member') return GLOBAL_PARTS.has(node.name) && isGlobal(unit, node.object);
  return node?.kind === 'name' && GLOBALS.has(node.name) && !unit.declarationOf(node);
}

/** The content of a string that is written out. */
export function stringOf(unit: Unit, node: Node | undefined): string | undefined {
  const isPlain = node?.kind === 'string' && node.children.length === 0;
  return isPlain ? unit.textOf(node).slice(1, -1) : undefined;
}

/** The variable that an expression is assigned to, or that it initialises. */
export function variableGiven(unit: Unit, { parent }: Node): Variable | undefined {
  if (parent?.kind === 'variable') return parent;
  return parent?.kind === 'assign' ? unit.variableOf(parent.target) : undefined;
}

/** For `a.b().c`, the nodes `a.b().c`, `a.b()`, `a.b` and `a`. */
export function partsOf(node: Node): Node[] {
  if (node.kind === 'member') return [node, ...partsOf(node.object)];
  return node.kind === 'call' ? [node, ...partsOf(node.callee)] : [node];
}

/** Whether code in other files can reach it. */
export function isReachable(unit: Unit, { name, role, modifiers, parent }: Variable): boolean {
  if (role !== 'local') return !/^[_#]/.test(name) && !modifiers.includes('private');
  if (parent?.kind !== 'file') return false;
  return unit.isDart ? !name.startsWith('_') : modifiers.includes('export');
}
