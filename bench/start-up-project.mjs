// A project for timing a start. Each of its modules has an owner that subscribes, so the agent
// rewrites every one as it loads.
import { join } from 'node:path';
import { testSupport } from './test-support.mjs';

const { workspace } = testSupport('workspace');

export const MODULES = 100;
const PLAIN_METHODS = 30;

const FORMATS = {
  cjs: {
    load: (file) => `require('./${file}');`,
    share: (name) => `exports.${name} = ${name};`,
  },
  mjs: {
    load: (file) => `import './${file}';`,
    share: (name) => `export { ${name} };`,
  },
};

const plainMethod = (_, index) => `
  total${index}(rows) {
    const kept = rows.filter((row) => row.price > ${index});
    return kept.reduce((sum, row) => sum + row.price, 0);
  }
`;

const ownerClass = (name) => `class ${name} {
  constructor(bus) {
    this.bus = bus;
    this.onChange = () => this.total0([]);
    bus.on('change', this.onChange);
  }
${Array.from({ length: PLAIN_METHODS }, plainMethod).join('')}
  dispose() {
    this.bus.off('change', this.onChange);
  }
}
`;

/** Writes the project as `cjs` or `mjs` files, and returns the path of its entry. */
export function writeProject(extension) {
  const { load, share } = FORMATS[extension];
  const names = Array.from({ length: MODULES }, (_, index) => `Service${index}`);
  const modules = Object.fromEntries(
    names.map((name) => [`${name}.${extension}`, ownerClass(name) + share(name)]),
  );
  const entry = `main.${extension}`;
  const folder = workspace({ ...modules, [entry]: Object.keys(modules).map(load).join('\n') });
  return join(folder, entry);
}
