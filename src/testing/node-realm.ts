// Jest, and vitest in its `vm` pools, load this package afresh in each test file's sandbox. The
// agent patches what all sandboxes share, so it must not belong to any of them.
import Module from 'node:module';
import { runInThisContext } from 'node:vm';
import { hook } from '../../instrumentation/library/hook';
import type { TestWatch } from './watch';

/** The `require` of Node itself, and not that of a sandbox. */
export function nodeRequire(id: string): unknown {
  const nodeProcess = runInThisContext('process') as NodeJS.Process;
  // Before Node 20.16 the way out is through jest's `Module`, which extends Node's.
  const parent = Object.getPrototypeOf(Module) as Partial<typeof Module>;
  const loader = nodeProcess.getBuiltinModule?.('node:module') ?? parent;
  const createRequire = loader.createRequire ?? Module.createRequire;
  return createRequire(__filename)(id);
}

let watch: TestWatch | undefined;

/** Starts to watch this thread, and the sandbox that this copy of the package is in. */
export function startWatching(): TestWatch {
  if (watch) return watch;
  const { watchTests } = nodeRequire('./streamscope-test-watch.cjs') as typeof import('./watch');
  watch = watchTests();
  watch.enter({ hook, modules: require.cache, realm: globalThis });
  return watch;
}
