// In development, React tells a debugger's hook which fiber it is rendering, or whose effect runs.
import { REACT_CLASS, REACT_COMPONENT } from '../../../catalogue/page';
import type { Framework } from './component';

const HOOK = '__REACT_DEVTOOLS_GLOBAL_HOOK__';
const CLASS_TAG = 1;
const ROOT_TAG = 3;

interface Fiber {
  readonly tag: number;
  readonly type: Named | string | null;
  readonly return: Fiber | null;
  readonly alternate: Fiber | null;
}

interface Named {
  readonly displayName?: string;
  readonly name?: string;
  /** What `forwardRef` wraps. */
  readonly render?: Named;
}

interface Renderer {
  getCurrentFiber?: (() => Fiber | null) | null;
}

function minimalHook(): object {
  const renderers = new Map<number, Renderer>();
  return {
    renderers,
    supportsFiber: true,
    inject: (renderer: Renderer) => renderers.set(renderers.size + 1, renderer).size,
    onCommitFiberRoot: () => undefined,
    onCommitFiberUnmount: () => undefined,
  };
}

/** React cuts a fiber off from its root when it unmounts it. */
function isUnmounted(fiber: Fiber): boolean {
  let top = fiber;
  while (top.return) top = top.return;
  return top.tag !== ROOT_TAG;
}

function nameOf({ type }: Fiber): string | undefined {
  if (!type || typeof type === 'string') return undefined;
  return type.displayName || type.name || type.render?.name || 'A component';
}

export function react(): Framework {
  // The hook is inherited, so that React's own developer tools still find room for theirs.
  Reflect.defineProperty(Object.getPrototypeOf(globalThis) as object, HOOK, {
    value: minimalHook(),
    writable: true,
    configurable: true,
  });
  /** A component has two fibers, which take turns. The first that was seen stands for both. */
  const keys = new WeakSet<Fiber>();

  function currentFiber(): Fiber | undefined {
    const hook = Reflect.get(globalThis, HOOK) as { renderers?: unknown } | undefined;
    if (!(hook?.renderers instanceof Map)) return undefined;
    for (const renderer of (hook.renderers as Map<number, Renderer>).values()) {
      const fiber = renderer.getCurrentFiber?.();
      if (fiber) return fiber;
    }
    return undefined;
  }

  return {
    current() {
      const fiber = currentFiber();
      const name = fiber && nameOf(fiber);
      if (!fiber || typeof name !== 'string') return undefined;
      const key = fiber.alternate && keys.has(fiber.alternate) ? fiber.alternate : fiber;
      keys.add(key);
      const kind = fiber.tag === CLASS_TAG ? REACT_CLASS : REACT_COMPONENT;
      return { key, kind, name, isOver: isUnmounted };
    },
  };
}
