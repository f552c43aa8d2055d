// Whether code outside a Flutter State can get hold of an object that the State has made.
import { around, nameOf, type Class, type Node, type Variable } from '../tree';
import type { Unit } from '../unit';
import { isReachable } from './values';

function typesIn(text: string): string[] {
  return [...new Set(text.match(/\b[A-Z]\w*(?=[?>]| [a-z_])/g))];
}

/** As in `ChangeNotifierProvider.value(value: notifier)`, after which anyone may look it up. */
function isProvided({ parent }: Node): boolean {
  const call = parent?.kind === 'property' ? parent.parent : undefined;
  return nameOf(call) === 'value';
}

function isUsedByOtherFile(unit: Unit, owner: Class, field: Variable): boolean {
  return unit.project
    .filesWith(typesIn, owner.name)
    .some(({ file, text }) => file !== unit.file && text.includes(`.${field.name}`));
}

export function isSharedField(unit: Unit, field: Variable): boolean {
  if (unit.readsOf(field).some(isProvided)) return true;
  const owner = around(field, 'class');
  return owner !== undefined && isReachable(unit, field) && isUsedByOtherFile(unit, owner, field);
}
