// Svelte 5's runtime exports the effect that is running. A compiled component hands it over.
import { SVELTE_COMPONENT } from '../../../catalogue/page';
import type { Framework } from './component';

/** Flags of an effect: it is the content of a block or of a root, and it has been destroyed. */
const BRANCH = 1 << 5;
const DESTROYED = 1 << 14;

interface Effect {
  readonly f: number;
  readonly parent: Effect | null;
}

export interface SvelteRuntime {
  readonly active_effect?: Effect | null;
}

const isDestroyed = (effect: Effect): boolean => (effect.f & DESTROYED) !== 0;

export function svelte(runtimes: ReadonlySet<SvelteRuntime>): Framework {
  return {
    current({ frame }) {
      // A component has no object of its own. It goes with the block that it is shown in.
      let effect = [...runtimes].find((runtime) => runtime.active_effect)?.active_effect;
      while (effect && (effect.f & BRANCH) === 0) effect = effect.parent;
      if (!effect) return undefined;
      const name = /([^/]+)\.svelte(?:\?|$)/.exec(frame?.file ?? '')?.[1] ?? 'A component';
      return { key: effect, kind: SVELTE_COMPONENT, name, isOver: isDestroyed };
    },
  };
}
