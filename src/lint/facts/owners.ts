import { NOTIFIER } from '../../../instrumentation/catalogue/frameworks';
import { between, type Node } from '../tree';
import type { Unit } from '../unit';
import { classOwner } from './class-owners';
import { memberAround } from './flow';
import { functionOwner } from './function-owners';
import { isAppModel, lastsForGood } from './lasting';
import type { ClassOwner, Owner } from './owner';

function isInInstanceMember(node: Node): boolean {
  const member = memberAround(node);
  if (member?.kind !== 'function' && member?.kind !== 'variable')
    return member?.kind === 'property';
  return !member.modifiers.some((word) => word === 'static' || word === 'factory');
}

/** The innermost class or function around a node that has an end. */
export function ownerOf(unit: Unit, node: Node): Owner | undefined {
  for (const outer of between(node, undefined)) {
    if (outer.kind === 'class') {
      return isInInstanceMember(node)
        ? unit.onceFor(outer, 'owner', () => classOwner(unit, outer))
        : undefined;
    }
    const owner =
      outer.kind === 'function' && unit.onceFor(outer, 'owner', () => functionOwner(unit, outer));
    if (owner) return owner;
  }
  return undefined;
}

export function classOwnerOf(unit: Unit, node: Node): ClassOwner | undefined {
  const owner = ownerOf(unit, node);
  return owner?.kind === 'class' ? owner : undefined;
}

/** This may read the whole package, so a rule asks it last. */
export function isEverEnded(unit: Unit, owner: Owner): boolean {
  if (owner.kind !== 'class') {
    const isWholeFile = owner.node.parent?.kind === 'file' && owner.node.name === 'setup';
    return !isWholeFile || !unit.guesses('root-class', unit.baseName);
  }
  const { node, framework, teardown } = owner;
  const mayBeModel =
    framework?.id === NOTIFIER.id && !teardown && !node.modifiers.includes('abstract');
  return !unit.onceFor(
    node,
    'lasts',
    () => lastsForGood(unit, node) || (mayBeModel && isAppModel(unit, node)),
  );
}
