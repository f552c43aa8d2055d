// Things with a lifetime.
import { ANGULAR } from '../../../instrumentation/catalogue/frameworks';
import { ANGULAR_EFFECT, type ScopeEntry } from '../../../instrumentation/catalogue/scopes';
import { contains, descendants, type Class, type Func, type Node } from '../tree';
import type { Unit } from '../unit';
import type { Framework } from './frameworks';

interface OwnerFacts {
  /** What a message calls it. */
  readonly name: string;
  /** Its own teardown, if it has one. */
  readonly teardown: Func | undefined;
  /** What runs at its end, and all that this calls or hands on in this file. */
  readonly cleanUps: readonly Node[];
  /** A release anywhere may be run by code that we cannot see. */
  readonly isOpen: boolean;
}

export interface ClassOwner extends OwnerFacts {
  readonly kind: 'class';
  readonly node: Class;
  readonly teardownName: string;
  readonly framework: Framework | undefined;
  /** Its teardown has a name, such as `close`, that some classes use for a pause. */
  readonly mayReopen: boolean;
  /** A component or a widget's state, whose streams are for its own view. */
  readonly isView: boolean;
  /** It extends a class that is not its framework's, which may release things for it. */
  readonly hasUnknownBase: boolean;
}

/** A function that returns its clean-up, alone or as the teardown of an object. */
export interface EffectOwner extends OwnerFacts {
  readonly kind: 'effect';
  readonly node: Func;
}

/** A function that registers its clean-up with a hook. */
export interface ScopeOwner extends OwnerFacts {
  readonly kind: 'scope';
  readonly node: Func;
  readonly scope: ScopeEntry;
}

export type Owner = ClassOwner | EffectOwner | ScopeOwner;

export const isAngular = ({ framework }: ClassOwner): boolean => framework?.id === ANGULAR.id;

/** Whether it may run many times for one component, as an effect with dependencies does. */
export function isRerun(unit: Unit, owner: Owner): boolean {
  if (owner.kind === 'scope') return owner.scope === ANGULAR_EFFECT;
  const { parent } = owner.node;
  return (
    owner.kind === 'effect' && (parent?.kind !== 'call' || unit.keyOf(parent.args[1]) !== '[]')
  );
}

/** These nodes, and the functions that they call or hand on in this file. */
export function withCallees(unit: Unit, roots: Node[]): Node[] {
  const found = new Set(roots);
  for (const root of found) {
    for (const node of descendants(root)) {
      const isNamed = node.kind === 'name' || node.kind === 'member';
      const called = isNamed ? unit.functionOf(node) : undefined;
      if (called) found.add(called);
    }
  }
  return [...found];
}

export function isInCleanUp({ cleanUps }: Owner, node: Node): boolean {
  return cleanUps.some((cleanUp) => contains(cleanUp, node));
}

/** The words for where a thing should be released. */
export function whereToRelease(owner: Owner): string {
  if (owner.kind === 'scope') return owner.scope.releaseWhere;
  if (owner.kind === 'class') return `in ${owner.framework?.hook ?? owner.teardownName}()`;
  return owner.teardown?.name
    ? `in ${owner.teardown.name}()`
    : 'in a cleanup function that the effect returns';
}
