import Module from 'node:module';

const { _load: load } = Module as unknown as { _load(id: string): unknown };

/**
 * Loads one of Node's modules late. A late `require` could go through a hook of the program's, or
 * belong to a test runner's sandbox that has ended.
 */
export function loadBuiltin(id: `node:${string}`): unknown {
  return load.call(Module, id);
}
