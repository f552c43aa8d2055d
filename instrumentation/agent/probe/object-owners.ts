import type { Catalogue } from '../../catalogue/entries';
import { teardownsOf } from '../../catalogue/teardowns';
import type { OwnerFacts } from './owners';
import { keyOf, methodsOf, typeNameOf } from './reflection';

/**
 * The lifetime of the `this` of a call, if it has a teardown. `declared` names teardowns that are
 * fields, and so may not have been set yet.
 */
export function describeObject(
  catalogue: Catalogue,
  object: object,
  isFromBirth: boolean,
  declared: readonly string[] = [],
): OwnerFacts | undefined {
  const hasMethod = (name: string): boolean =>
    declared.includes(name) || methodsOf(object, keyOf(name)).length > 0;
  const teardowns = teardownsOf(catalogue, hasMethod, isFromBirth);
  if (!teardowns) return undefined;
  return { kind: teardowns.lifetime, name: typeNameOf(object), teardowns: teardowns.methods };
}

/** A function, the global object and a primitive are a call's `this` too, but never its owner. */
export function isInstance(self: unknown): self is object {
  return typeof self === 'object' && self !== null && self !== globalThis;
}
