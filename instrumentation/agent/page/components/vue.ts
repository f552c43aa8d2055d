// Each copy of Vue 3 tells all others which component is being set up, or whose hook runs.
import { VUE_COMPONENT } from '../../../catalogue/page';
import type { Framework } from './component';

interface Instance {
  readonly type: { readonly name?: string; readonly __name?: string; readonly __file?: string };
  readonly isUnmounted: boolean;
}

const isUnmounted = (instance: Instance): boolean => instance.isUnmounted;

export function vue(): Framework {
  let running: Instance | null = null;
  const setCurrent = (instance: Instance | null): void => {
    running = instance;
  };
  Reflect.defineProperty(globalThis, '__VUE_INSTANCE_SETTERS__', {
    value: [setCurrent],
    writable: true,
    configurable: true,
  });
  return {
    current() {
      if (!running) return undefined;
      const { name, __name, __file = '' } = running.type;
      const shown = name ?? __name ?? /([^\\/]+)\.vue$/.exec(__file)?.[1] ?? 'A component';
      return { key: running, kind: VUE_COMPONENT, name: String(shown), isOver: isUnmounted };
    },
  };
}
