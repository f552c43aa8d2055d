// What ends the objects of a class. Working that out costs far more than a subscription does.
import type { Catalogue } from '../../catalogue/entries';
import { teardownNames } from '../../catalogue/teardowns';
import { describeObject } from '../probe/object-owners';
import type { OwnerFacts } from '../probe/owners';
import { keyOf } from '../probe/reflection';
import { unmarkedTeardownsOf } from './unmarked-teardowns';

export interface ObjectFacts extends OwnerFacts {
  /** The teardowns that have no mark. */
  readonly unmarked: readonly string[];
}

/** By the teardowns that the class declares as fields. */
type ByDeclared = Map<string, ObjectFacts | undefined>;

export class ClassFacts {
  private readonly keys: PropertyKey[];
  private readonly atBirth = new WeakMap<object, ByDeclared>();
  private readonly later = new WeakMap<object, ByDeclared>();

  constructor(private readonly catalogue: Catalogue) {
    this.keys = teardownNames(catalogue).map(keyOf);
  }

  of(object: object, isFromBirth: boolean, declared = ''): ObjectFacts | undefined {
    const prototype = Object.getPrototypeOf(object) as object | null;
    const isLikeItsClass = prototype && !this.keys.some((key) => Object.hasOwn(object, key));
    if (!isLikeItsClass) return this.describe(object, isFromBirth, declared);
    const table = isFromBirth ? this.atBirth : this.later;
    const known: ByDeclared = table.get(prototype) ?? new Map();
    if (!known.has(declared))
      table.set(prototype, known.set(declared, this.describe(object, isFromBirth, declared)));
    return known.get(declared);
  }

  private describe(
    object: object,
    isFromBirth: boolean,
    declared: string,
  ): ObjectFacts | undefined {
    const facts = describeObject(this.catalogue, object, isFromBirth, declared.split(','));
    return facts && { ...facts, unmarked: unmarkedTeardownsOf(object, facts.teardowns ?? []) };
  }
}
