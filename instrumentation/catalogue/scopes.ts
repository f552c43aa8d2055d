// Functions that a framework runs for something with an end, and that register their clean-up.

export interface ScopeEntry {
  /** What a message calls the thing that ends. */
  readonly noun: string;
  /** The calls that are given a function to run at its end. A fix uses the first. */
  readonly hooks: readonly string[];
  /** The calls whose callback returns such a function. */
  readonly effects?: readonly string[];
  /** Where the first hook is imported from. */
  readonly module?: string;
  readonly releaseWhere: string;
}

export const ANGULAR_EFFECT: ScopeEntry = {
  noun: 'the effect',
  hooks: ['onCleanup'],
  releaseWhere: 'in onCleanup()',
};

/** A `setup` function, a `<script setup>` or a composable. */
export const VUE_SETUP: ScopeEntry = {
  noun: 'the component',
  hooks: [
    ...['onUnmounted', 'onBeforeUnmount', 'onScopeDispose', 'onDeactivated', 'onBeforeRouteLeave'],
    ...['onCleanup', 'onInvalidate', 'onWatcherCleanup'],
    ...['tryOnUnmounted', 'tryOnBeforeUnmount', 'tryOnScopeDispose'],
  ],
  module: 'vue',
  releaseWhere: 'in onUnmounted()',
};

/** The hooks that show a function to be a part of a Vue component's set-up. */
export const VUE_SET_UP_HOOKS = [
  'onMounted',
  'onBeforeMount',
  'onUnmounted',
  'onBeforeUnmount',
  'onScopeDispose',
];

export const SVELTE_COMPONENT: ScopeEntry = {
  noun: 'the component',
  hooks: ['onDestroy'],
  effects: ['onMount', '$effect'],
  module: 'svelte',
  releaseWhere: 'in onDestroy()',
};

/** For what a function component or a hook acquires outside its effects. */
export const REACT_COMPONENT: ScopeEntry = {
  noun: 'the component',
  hooks: ['useUnmount', 'useOnUnmount', 'useWillUnmount'],
  releaseWhere: "in an effect's cleanup",
};

export const RIVERPOD_PROVIDER: ScopeEntry = {
  noun: 'the provider',
  hooks: ['onDispose', 'onCancel'],
  releaseWhere: 'in ref.onDispose()',
};

/** A handler of each request or connection. */
export const CONNECTION: ScopeEntry = {
  noun: 'the connection',
  hooks: [],
  releaseWhere: 'when the connection closes',
};
