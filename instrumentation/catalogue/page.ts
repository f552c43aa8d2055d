// The resources and lifetimes that only the agent of a page knows.
import type { ApiEntry, LifetimeEntry } from './entries';

export const FRAME_LOOPS: ApiEntry = {
  id: 'frame-loop',
  language: 'javascript',
  noun: 'animation-frame loop',
  hasAdapter: true,
  repeatsItself: true,
  acquire: [{ call: 'requestAnimationFrame', isGlobal: true, handler: 0 }],
  release: [{ by: 'handle-argument', call: 'cancelAnimationFrame' }],
  traits: ['self-driven', 'renews-itself'],
  advice: {
    release:
      'Keep what each requestAnimationFrame returns, and pass the last to cancelAnimationFrame()',
  },
};

export const OBSERVERS: ApiEntry = {
  id: 'observer',
  language: 'javascript',
  noun: 'observer',
  hasAdapter: true,
  acquire: [{ call: 'observe' }],
  release: [
    { by: 'source-method', call: 'disconnect' },
    { by: 'source-method', call: 'unobserve' },
  ],
  traits: [],
  advice: { release: 'Keep the observer, and call disconnect() on it' },
};

export const CONNECTIONS: ApiEntry = {
  id: 'web-connection',
  language: 'javascript',
  noun: 'connection',
  hasAdapter: true,
  acquire: ['WebSocket', 'EventSource', 'BroadcastChannel'].map((call) => ({
    call,
    isGlobal: true,
  })),
  release: [{ by: 'handle-method', call: 'close' }],
  traits: ['self-driven'],
  advice: { release: 'Keep the connection, and call close() on it' },
};

/** Anything that keeps a list of handlers, such as Redux, Zustand, mitt and Svelte's stores. */
export const STORES: ApiEntry = {
  id: 'store',
  language: 'javascript',
  noun: 'subscription',
  acquire: ['subscribe', 'listen', 'on', 'addListener'].map((call) => ({ call })),
  release: [
    { by: 'calling-handle' },
    ...['unsubscribe', 'off', 'remove', 'dispose', 'cancel'].map(
      (call) => ({ by: 'handle-method', call }) as const,
    ),
    ...['unsubscribe', 'unlisten', 'off', 'removeListener'].map(
      (call) => ({ by: 'same-handler', call }) as const,
    ),
    ...['removeAllListeners', 'offAll', 'clear', 'destroy', 'dispose'].map(
      (call) => ({ by: 'source-method', call }) as const,
    ),
  ],
  traits: ['ends-unseen'],
  advice: { release: 'Call the function that it returns, or pass the same handler to off(),' },
};

export const PAGE_APIS = [FRAME_LOOPS, OBSERVERS, CONNECTIONS, STORES];

function component(id: string, ended: string, releaseWhere: string): LifetimeEntry {
  return { id, ended, releaseWhere, traits: ['may-install-once'], end: { by: 'announcement' } };
}

export const ANGULAR_OWNER = component(
  'angular-owner',
  'was destroyed',
  'in DestroyRef.onDestroy(). An observable can take takeUntilDestroyed() instead',
);
export const REACT_COMPONENT = component(
  'react-component',
  'was unmounted',
  "in the effect's clean-up",
);
export const REACT_CLASS = component('react-class', 'was unmounted', 'in componentWillUnmount()');
export const VUE_COMPONENT = component('vue-component', 'was unmounted', 'in onUnmounted()');
export const SVELTE_COMPONENT = component(
  'svelte-component',
  'was destroyed',
  'in onDestroy(), or in the function that the effect returns',
);
export const CUSTOM_ELEMENT = component(
  'custom-element',
  'was removed from the page',
  'in disconnectedCallback()',
);
