// The page's elements, whose listeners and observers are collected with them.
import { nameOf, type Node } from '../tree';
import type { Unit } from '../unit';
import type { Owner } from './owner';
import { typeOf } from './types';
import { boxOf, isGlobal, partsOf, stringOf } from './values';

/** The members through which Angular and Vue give a component the elements of its view. */
const VIEW_MEMBERS = /^(?:nativeElement|\$el|\$refs)$/;
/** The elements that hold the whole app. */
const WHOLE_PAGE = /^(?:html|head|body|#?app|#?root)$/;

export function mayBeElement(unit: Unit, source: Node): boolean {
  if (isGlobal(unit, source)) return false;
  const type = typeOf(unit, source)?.name;
  if (type) return /Element$|^Node$/.test(type);
  const value = unit.variableOf(source)?.value ?? source;
  if (nameOf(value) === 'matchMedia' || (source.kind === 'name' && unit.moduleOf(source.name)))
    return false;
  return !unit.guesses('lasting-target', nameOf(source));
}

/** A component mostly searches the page for an element of its own, or for the one it is in. */
function isSearch(unit: Unit, node: Node): boolean {
  if (node.kind !== 'call' || !/^(?:querySelector|getElement)/.test(nameOf(node))) return false;
  return !WHOLE_PAGE.test(stringOf(unit, node.args[0]) ?? '');
}

/** Whether an element comes from a component's view, or from a search that may well end there. */
export function mayBeInView(unit: Unit, node: Node, owner: Owner): boolean {
  const variable = unit.variableOf(node);
  // React gives a callback ref its element, and calls it again when that goes.
  if (variable?.role === 'parameter' && nameOf(variable.parent?.parent) === 'useCallback')
    return true;
  const parts = partsOf(variable?.value ?? node);
  const isView = owner.kind !== 'class' || owner.isView;
  if (isView && parts.some((part) => isSearch(unit, part))) return true;
  if (parts.some((part) => /^(?:closest|ownerDocument|offsetParent)$/.test(nameOf(part))))
    return false;
  return parts.some((part) => VIEW_MEMBERS.test(nameOf(part)) || boxOf(unit, part));
}
