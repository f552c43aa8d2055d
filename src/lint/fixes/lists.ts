// A list in a class, which its teardown empties.
import { memberAround } from '../facts/flow';
import type { ClassOwner } from '../facts/owner';
import type { Node } from '../tree';
import type { Unit } from '../unit';
import { addField, freeFieldName, hasFields } from './declarations';
import type { Edit } from './edit';
import { Style } from './style';
import { intoTeardown } from './teardown';

export interface ListWanted {
  readonly name: string;
  readonly itemType: string;
  /** Releases the item named `each`. */
  readonly release: string;
}

export interface List {
  readonly edits: Edit[];
  /** The start of the call that adds an item, up to its parenthesis. */
  readonly add: string;
  /** A statement that must come before that call. */
  readonly prepare: string | undefined;
}

interface Texts {
  readonly declaration: string | undefined;
  readonly emptying: string;
}

function textsOf(unit: Unit, name: string, wanted: ListWanted, isLazy: boolean): Texts {
  const { itemType, release } = wanted;
  if (unit.isDart) {
    const taking = release.replace('each', `${name}.removeLast()`);
    const emptying = Style.of(unit).braced(`while (${name}.isNotEmpty)`, taking);
    return { declaration: `final ${name} = <${itemType}>[]`, emptying };
  }
  const items = isLazy ? `this.${name}?.splice(0) ?? []` : `this.${name}.splice(0)`;
  const emptying = `for (const each of ${items}) ${release}`;
  if (unit.language === 'javascript')
    return { declaration: isLazy ? undefined : `${name} = []`, emptying };
  const type = itemType.startsWith('(') ? `(${itemType})[]` : `${itemType}[]`;
  const declaration = isLazy
    ? `declare private ${name}?: ${type}`
    : `private readonly ${name}: ${type} = []`;
  return { declaration, emptying };
}

/** A base's constructor may call a method before the fields of its subclass are made. */
function mustBeLazy(unit: Unit, owner: ClassOwner): boolean {
  if (!hasFields(owner.node)) return true;
  return (
    !unit.isDart &&
    owner.node.supers.length > 0 &&
    (owner.hasUnknownBase || !owner.framework?.isCertain)
  );
}

/** The name of a list that an earlier fix made. */
function earlierName(unit: Unit, owner: ClassOwner, wanted: ListWanted): string | undefined {
  const squeezed = (text: string): string => text.replace(/[\s;]/g, '');
  const teardown = owner.teardown ? unit.textOf(owner.teardown) : '';
  const names = teardown.match(new RegExp(`${wanted.name}\\w*`, 'g')) ?? [];
  return names.find((name) => {
    const { declaration = '', emptying } = textsOf(unit, name, wanted, mustBeLazy(unit, owner));
    const isDeclared = squeezed(unit.textOf(owner.node)).includes(squeezed(declaration));
    return isDeclared && squeezed(teardown).includes(squeezed(emptying));
  });
}

function makeList(unit: Unit, owner: ClassOwner, wanted: ListWanted): List | undefined {
  const { node } = owner;
  const isLazy = mustBeLazy(unit, owner);
  const earlier = earlierName(unit, owner, wanted);
  const name = earlier ?? freeFieldName(unit, node, wanted.name, isLazy && hasFields(node));
  const use = {
    add: unit.isDart ? `${name}.add(` : `this.${name}.push(`,
    prepare: isLazy ? `this.${name} ??= []` : undefined,
  };
  if (earlier) return { ...use, edits: [] };

  const isConst = node.children.some(
    (each) => each.kind === 'function' && each.modifiers.includes('const'),
  );
  const isUndeclarable = !hasFields(node) && unit.language === 'typescript';
  if (isConst || isUndeclarable || node.modifiers.includes('extension')) return undefined;
  const { declaration, emptying } = textsOf(unit, name, wanted, isLazy);
  const releasing = intoTeardown(unit, owner, emptying);
  const declaring = declaration ? [addField(unit, node, declaration)] : [];
  return releasing && { ...use, edits: [...declaring, releasing] };
}

export function listFor(
  unit: Unit,
  owner: ClassOwner,
  wanted: ListWanted,
  at: Node,
): List | undefined {
  // Dart has no `this` in a field's initialiser, or in a constructor's.
  const member = memberAround(at);
  const isInBody = member?.kind === 'function' && at.start >= (member.body?.start ?? Infinity);
  if (unit.isDart && !isInBody) return undefined;
  const key = `list ${wanted.name} ${wanted.release}`;
  return unit.onceFor(owner.node, key, () => makeList(unit, owner, wanted));
}
