import { NOTIFIER } from '../../../instrumentation/catalogue/frameworks';
import {
  REACT_COMPONENT,
  SVELTE_COMPONENT,
  VUE_SETUP,
} from '../../../instrumentation/catalogue/scopes';
import { around, between, type Node } from '../tree';
import type { Unit } from '../unit';
import { classOwner } from './class-owners';
import { memberAround } from './flow';
import { functionOwner } from './function-owners';
import { isAppModel, isExpectedToGo, lastsForGood } from './lasting';
import { isRerun, type ClassOwner, type Owner } from './owner';
import { isInShell, type View } from './shell';

const VIEW_SCOPES = [REACT_COMPONENT, SVELTE_COMPONENT, VUE_SETUP];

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

/** The component that an owner is, or that it ends with and no sooner. */
function viewOf(unit: Unit, owner: Owner): View | undefined {
  switch (owner.kind) {
    case 'class':
      return owner.isView && !isExpectedToGo(unit, owner.node) ? owner.node : undefined;
    case 'effect':
      return isRerun(unit, owner) ? undefined : around(owner.node, 'function');
    case 'scope':
      return VIEW_SCOPES.includes(owner.scope) ? owner.node : undefined;
  }
}

function lastsAsApp(unit: Unit, owner: Owner): boolean {
  const view = viewOf(unit, owner);
  if (view && isInShell(unit, view)) return true;
  if (owner.kind !== 'class') return false;
  const { node, framework, teardown } = owner;
  const mayBeModel =
    framework?.id === NOTIFIER.id && !teardown && !node.modifiers.includes('abstract');
  return lastsForGood(unit, node) || (mayBeModel && isAppModel(unit, node));
}

/** This may read the whole package, so a rule asks it last. */
export function isEverEnded(unit: Unit, owner: Owner): boolean {
  return !unit.onceFor(owner.node, 'lasts', () => lastsAsApp(unit, owner));
}
