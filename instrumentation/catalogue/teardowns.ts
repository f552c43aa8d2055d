// The one answer to what a teardown is.
import type { Catalogue, LifetimeEntry } from './entries';

/** The methods that end an object, and the kind of lifetime that they end. */
export interface Teardowns {
  readonly lifetime: LifetimeEntry;
  readonly methods: readonly string[];
}

/** Every name that is a teardown on some object. */
export function teardownNames({ lifetimes }: Catalogue): string[] {
  return lifetimes.flatMap(({ end }) => (end.by === 'method' ? end.methods : []));
}

/**
 * What ends an object, given a way to ask for its methods. `isFromBirth` says that the resource is
 * acquired as the object is made, so that opening the object again would not acquire it again.
 */
export function teardownsOf(
  { lifetimes }: Catalogue,
  hasMethod: (name: string) => boolean,
  isFromBirth: boolean,
): Teardowns | undefined {
  for (const lifetime of lifetimes) {
    const { end } = lifetime;
    if (end.by !== 'method') continue;
    const methods = end.methods.filter(hasMethod);
    const mayOnlyHide = isFromBirth && end.unlessReopenedBy?.some(hasMethod);
    if (methods.length > 0 && !mayOnlyHide) return { lifetime, methods };
  }
  return undefined;
}
