// The page's elements, whose listeners and observers are collected with them.
import { nameOf, type Node } from '../tree';
import type { Unit } from '../unit';
import { typeOf } from './types';
import { boxOf, isGlobal, partsOf } from './values';

/** The members through which Angular and Vue give a component the elements of its view. */
const VIEW_MEMBERS = /^(?:nativeElement|\$el|\$refs)$/;

export function mayBeElement(unit: Unit, source: Node): boolean {
  if (isGlobal(unit, source)) return false;
  const type = typeOf(unit, source)?.name;
  if (type) return /Element$|^Node$/.test(type);
  const value = unit.variableOf(source)?.value ?? source;
  if (nameOf(value) === 'matchMedia' || (source.kind === 'name' && unit.moduleOf(source.name)))
    return false;
  return !unit.guesses('lasting-target', nameOf(source));
}

/** Whether the code shows an element to be in a component's own view, and to go with that. */
export function isOwnElement(unit: Unit, node: Node): boolean {
  const parts = partsOf(unit.variableOf(node)?.value ?? node);
  if (parts.some((part) => /^(?:parent|closest|owner|offsetParent)/.test(nameOf(part))))
    return false;
  return parts.some((part) => VIEW_MEMBERS.test(nameOf(part)) || boxOf(unit, part));
}
