// The ways in which a generated program writes an owner that releases all that it acquires.
import { BUILT_IN } from '../../../instrumentation/catalogue';
import { teardownNames } from '../../../instrumentation/catalogue/teardowns';
import type { Random } from './random';
import { RESOURCES, type Resource } from './resources';

export interface Owner {
  declaration: string;
  /** An expression that makes an owner. */
  make: string;
  /** An expression that ends the owner in `variable`. */
  end(variable: string): string;
}

interface Parts {
  name: string;
  /** As it is written in a class: `dispose` or `[Symbol.dispose]`. */
  teardown: string;
  handler: string;
  /** Statements that acquire and release, with the handler and the handles kept on `holder`. */
  acquire(holder: string): string;
  release(holder: string): string;
}

type Shape = (parts: Parts) => Pick<Owner, 'declaration' | 'make'> & Partial<Owner>;

const SHAPES: Record<string, Shape> = {
  class: ({ name, teardown, handler, acquire, release }) => ({
    make: `new ${name}()`,
    declaration: `class ${name} {
  constructor() {
    this.handler = ${handler};
    ${acquire('this')}
  }
  ${teardown}() {
    ${release('this')}
  }
}`,
  }),

  'class with private members': ({ name, teardown, handler, acquire, release }) => ({
    make: `${name}.create()`,
    declaration: `class ${name} {
  #held = { handler: ${handler} };
  ready = this.#attach();
  static create() { return new this; }
  #attach() {
    ${acquire('this.#held')}
  }
  ${teardown} = () => {
    ${release('this.#held')}
  };
}`,
  }),

  subclass: ({ name, teardown, handler, acquire, release }) => ({
    make: `new ${name}()`,
    declaration: `class Base${name} extends EventEmitter {
  handler = ${handler};
  ${teardown}() { this.emit('ended'); }
}
class ${name} extends Base${name} {
  constructor() {
    super();
    ${acquire('this')}
  }
  ${teardown}() {
    super${memberAccess(teardown)}();
    ${release('this')}
  }
}`,
  }),

  'subclass that inherits its teardown': ({ name, teardown, handler, acquire, release }) => ({
    make: `new ${name}().mount()`,
    declaration: `class Base${name} {
  ${teardown}() { this.unmount(); }
}
const ${name} = class extends Base${name} {
  mount() {
    this.handler = ${handler};
    ${acquire('this')}
    return this;
  }
  unmount() {
    ${release('this')}
  }
};`,
  }),

  'class with an async teardown': ({ name, teardown, handler, acquire, release }) => ({
    make: `new ${name}()`,
    end: (variable) => `await ${variable}${memberAccess(teardown)}()`,
    declaration: `class ${name} {
  constructor() {
    this.handler = ${handler};
    ${acquire('this')}
  }
  async ${teardown}() {
    await null;
    ${release('this')}
  }
}`,
  }),

  'constructor function': ({ name, teardown, handler, acquire, release }) => ({
    make: `new ${name}()`,
    declaration: `function ${name}() {
  this.handler = ${handler};
  ${acquire('this')}
}
${name}.prototype${memberAccess(teardown)} = function () {
  ${release('this')}
};`,
  }),

  factory: ({ name, teardown, handler, acquire, release }) => ({
    make: `create${name}()`,
    declaration: `function create${name}() {
  const held = { handler: ${handler} };
  ${acquire('held')}
  return {
    ${teardown}() {
      ${release('held')}
    },
  };
}`,
  }),

  'factory of a frozen object': ({ name, handler, acquire, release }) => ({
    make: `create${name}()`,
    end: (variable) => `${variable}.dispose()`,
    declaration: `const create${name} = (held = { handler: ${handler} }) => {
  ${acquire('held')}
  const dispose = () => {
    ${release('held')}
  };
  return Object.freeze({ dispose });
};`,
  }),

  'function that returns its clean-up': ({ name, handler, acquire, release }) => ({
    make: `start${name}()`,
    end: (variable) => `${variable}()`,
    declaration: `function start${name}() {
  const held = { handler: ${handler} };
  ${acquire('held')}
  return () => {
    ${release('held')}
  };
}`,
  }),
};

function memberAccess(method: string): string {
  return method.startsWith('[') ? method : `.${method}`;
}

/** An owner of a few resources. `id` makes its names, and its mark on the output, its own. */
export function randomOwner(random: Random, id: number) {
  const picked = Array.from({ length: random.between(1, 3) }, () => random.entryOf(RESOURCES));
  const held = new Map(picked);
  const resources: Resource[] = [...held.values()];
  const teardown = random.pick(teardownNames(BUILT_IN));
  const [shapeName, shape] = random.entryOf(SHAPES);

  function statements(holder: string, write: (each: Resource, handle: string) => string): string {
    return resources.map((each, index) => write(each, `${holder}.handle${index}`)).join('\n    ');
  }

  const written = shape({
    name: `Owner${id}`,
    teardown,
    handler: `() => note(${id})`,
    acquire: (holder) =>
      statements(holder, (each, handle) => `${handle} = ${each.acquire(`${holder}.handler`)};`),
    release: (holder) =>
      statements(holder, (each, handle) => each.release(handle, `${holder}.handler`)),
  });
  const owner: Owner = { end: (variable) => `${variable}${memberAccess(teardown)}()`, ...written };
  return {
    owner,
    traits: [shapeName, ...held.keys()],
    isCostly: resources.some(({ isCostly }) => isCostly),
  };
}
