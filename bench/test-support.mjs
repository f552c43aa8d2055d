import { register } from 'tsx/cjs/api';

const typescript = register({ namespace: 'bench' });

/** Loads a module of test/support, which is written in TypeScript. */
export function testSupport(name) {
  return typescript.require(`../test/support/${name}.ts`, import.meta.url);
}
