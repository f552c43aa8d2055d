import { NOTIFIER } from '../../../instrumentation/catalogue/frameworks';
import {
  REACT_COMPONENT,
  SVELTE_COMPONENT,
  VUE_SETUP,
} from '../../../instrumentation/catalogue/scopes';
import { around, between, type Class, type Node } from '../tree';
import type { Unit } from '../unit';
import { classOwner } from './class-owners';
import { memberAround } from './flow';
import { functionOwner } from './function-owners';
import { isAppModel, isExpectedToGo, lastsForGood } from './lasting';
import { isRerun, type ClassOwner, type Owner } from './owner';
import type { Part, Stay } from './showing';
import { stayOf } from './stays';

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

/** The component or the object that an owner is, or that it ends with and no sooner. */
function partOf(unit: Unit, owner: Owner): Part | undefined {
  switch (owner.kind) {
    case 'class':
      return owner.node;
    case 'effect':
      return isRerun(unit, owner) ? undefined : around(owner.node, 'function');
    case 'scope':
      return VIEW_SCOPES.includes(owner.scope) ? owner.node : undefined;
  }
}

function isModelOfApp(unit: Unit, { node, framework, teardown }: ClassOwner): boolean {
  const mayBeModel =
    framework?.id === NOTIFIER.id && !teardown && !node.modifiers.includes('abstract');
  return mayBeModel && isAppModel(unit, node);
}

function stayOfOwner(unit: Unit, owner: Owner): Stay {
  return unit.onceFor(owner.node, 'stay', () => {
    if (owner.kind === 'class' && isModelOfApp(unit, owner)) return 'whole';
    const part = partOf(unit, owner);
    const stay = part ? stayOf(unit, part) : 'passing';
    const isWrittenToGo = owner.kind === 'class' && isExpectedToGo(unit, owner.node);
    return stay === 'whole' && isWrittenToGo && !lastsForGood(unit, owner.node) ? 'unclear' : stay;
  });
}

/** This may read the whole package, so a rule asks it last. */
export function isEverEnded(unit: Unit, owner: Owner): boolean {
  return stayOfOwner(unit, owner) !== 'whole';
}

const noWayToGo = (name: string): string => `The project shows no everyday way for ${name} to go.`;

/** Why what an object with no teardown leaves behind may do no harm. */
export function doubtAboutObject(unit: Unit, node: Class): string | undefined {
  return stayOf(unit, node) === 'passing' ? undefined : noWayToGo(node.name);
}

/** Why a release that an owner lacks may do no harm. */
export function doubtAbout(unit: Unit, owner: Owner | undefined): string | undefined {
  if (!owner || stayOfOwner(unit, owner) !== 'unclear') return undefined;
  return noWayToGo(owner.name);
}
