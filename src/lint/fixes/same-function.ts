// The fix for a removal that is given another function than was added.
import {
  around,
  contains,
  descendants,
  nameOf,
  outerRange,
  receiverOf,
  type Class,
  type Node,
} from '../tree';
import type { Unit } from '../unit';
import { addField, freeName, hasFields } from './declarations';
import { replace, withoutSemicolon, type Change, type Edit, type Fix } from './edit';
import { seesInstance } from './keep-in-class';
import { outerText, statementOf } from './releasing';
import { isStable } from './safety';
import { Style } from './style';

function wantedName(unit: Unit, added: Node): string {
  if (unit.isDart) return '_listener';
  const bound = added.kind === 'call' ? nameOf(receiverOf(added)).replace(/^[_#]/, '') : '';
  return bound ? `bound${bound.charAt(0).toUpperCase()}${bound.slice(1)}` : 'listener';
}

function capturesLocal(unit: Unit, added: Node): boolean {
  return descendants(added).some((each) => {
    const declaration = each.kind === 'name' ? unit.declarationOf(each) : undefined;
    return declaration && around(declaration, 'function') && !contains(added, declaration);
  });
}

/** In Dart it becomes a method, whose tear-offs are equal. */
function declare(unit: Unit, owner: Class, name: string, added: Node): Edit {
  if (unit.isDart && added.kind === 'function') {
    const edit = addField(unit, owner, `void ${name}${unit.textOf(added)}`);
    return added.body?.kind === 'block' ? withoutSemicolon(edit) : edit;
  }
  const keywords = { dart: 'late final ', typescript: 'private readonly ', javascript: '' };
  return addField(unit, owner, `${keywords[unit.language]}${name} = ${outerText(unit, added)}`);
}

function inField(unit: Unit, owner: Class, added: Node, removed: Node): Change | undefined {
  if (!seesInstance(unit, added) || !seesInstance(unit, removed) || capturesLocal(unit, added))
    return undefined;
  if (!contains(owner, removed) || !hasFields(owner)) return undefined;
  if (added.kind === 'call') {
    // A field that is made first can bind only a method, and sees no other field.
    const isMethod = unit.declarationOf(receiverOf(added))?.kind === 'function';
    if (!isMethod || added.args.some(({ kind }) => kind !== 'this')) return undefined;
  }
  const name = freeName(unit, wantedName(unit, added));
  const use = unit.isDart ? name : `this.${name}`;
  const field = declare(unit, owner, name, added);
  // A base's constructor may call the method before the field is made.
  const mayBeEarly =
    !unit.isDart && owner.supers.length > 0 && around(added, 'function')?.role !== 'constructor';
  const isStatic = [added, removed].some((each) =>
    around(each, 'function')?.modifiers.includes('static'),
  );
  const edits = [field, replace(outerRange(added), use), replace(outerRange(removed), use)];
  return isStatic ? undefined : { edits, isSafe: !mayBeEarly };
}

/** For a removal in a closure further down in the same block, as in an effect's clean-up. */
function inConstant(unit: Unit, added: Node, removed: Node): Change | undefined {
  const statement = statementOf(added.parent as Node);
  const isInScope =
    statement?.parent && contains(statement.parent, removed) && removed.start > statement.end;
  if (!isInScope || unit.isDart) return undefined;
  const name = freeName(unit, 'listener');
  const declaring = Style.of(unit).before(statement, `const ${name} = ${outerText(unit, added)}`);
  const edits = [declaring, replace(outerRange(added), name), replace(outerRange(removed), name)];
  // A removal that runs at once would now take away what was just added.
  return { edits, isSafe: around(removed, 'function') !== around(added, 'function') };
}

function changeFor(unit: Unit, added: Node, removed: Node): Change | undefined {
  if (added.kind === 'name' || added.kind === 'member') {
    const isVisible =
      added.kind === 'member' || unit.lookUp(added.name, removed) === unit.declarationOf(added);
    const edits = [replace(outerRange(removed), outerText(unit, added))];
    return isVisible
      ? { edits, isSafe: isStable(unit, added) && seesInstance(unit, removed) }
      : undefined;
  }
  const losesTypes =
    added.kind === 'function' &&
    unit.language !== 'javascript' &&
    added.parameters.some(({ type }) => !type);
  if (losesTypes) return undefined;
  const owner = around(added, 'class');
  return inConstant(unit, added, removed) ?? (owner && inField(unit, owner, added, removed));
}

/** `isSamePair` says that the removal can be meant for no other listener. */
export function useSameFunction(
  unit: Unit,
  added: Node,
  removed: Node,
  isSamePair: boolean,
): Fix[] {
  const change = changeFor(unit, added, removed);
  if (!change) return [];
  return [
    {
      title: 'Add and remove the same function',
      edits: change.edits,
      isSafe: change.isSafe && isSamePair,
    },
  ];
}
