// Tells the agent when a module has loaded. The loader's own functions are not wrapped: a frame of ours would
// then be in the stack of every error that a module throws as it loads.
import Module from 'node:module';
import vm from 'node:vm';

const plain = (value: unknown): PropertyDescriptor => ({
  value,
  writable: true,
  enumerable: true,
  configurable: true,
});

/** Calls `onLoaded` for each CommonJS file that matches, whether it is required or imported, now or earlier. */
export function onFileLoaded(
  pattern: RegExp,
  onLoaded: (file: string, exports: Record<string, unknown>) => void,
): void {
  // A module's constructor sets `loaded` to false, and the loader sets it to true.
  Reflect.defineProperty(Module.prototype, 'loaded', {
    configurable: true,
    set(this: Module, value: unknown): void {
      Reflect.defineProperty(
        this,
        'loaded',
        !pattern.test(this.id)
          ? plain(value)
          : {
              configurable: true,
              enumerable: true,
              get: () => value,
              set: (isLoaded: unknown): void => {
                Reflect.defineProperty(this, 'loaded', plain(isLoaded));
                onLoaded(this.id, this.exports as Record<string, unknown>);
              },
            },
      );
    },
  });
  for (const [file, module] of Object.entries(require.cache))
    if (pattern.test(file) && module?.loaded)
      onLoaded(file, module.exports as Record<string, unknown>);

  // Jest has a loader of its own.
  const { compileFunction: compile } = vm;
  vm.compileFunction = function compileFunction(
    this: unknown,
    ...args
  ): ReturnType<typeof compile> {
    const compiled = compile.apply(this, args);
    const [, parameters, { filename = '' } = {}] = args;
    const at = pattern.test(filename) ? (parameters?.indexOf('module') ?? -1) : -1;
    return at < 0
      ? compiled
      : (function (this: unknown, ...given: unknown[]): unknown {
          const result: unknown = compiled.apply(this, given);
          onLoaded(filename, (given[at] as Module).exports as Record<string, unknown>);
          return result;
        } as typeof compiled);
  };
}

/** Calls each function once that module of Node's has loaded. Loading one just to patch it would slow every start. */
export function onBuiltinsLoaded(watchers: Record<string, () => void>): void {
  const list = (process as { moduleLoadList?: string[] }).moduleLoadList;
  const waiting = new Map(
    Object.entries(watchers).map(([id, onLoaded]) => [`NativeModule ${id}`, onLoaded]),
  );
  const loaded = (entry: string): void => {
    const onLoaded = waiting.get(entry);
    waiting.delete(entry);
    onLoaded?.();
  };
  // Node appends to this list after each load, and an append asks the prototype first.
  const spy = new Proxy(Object.create(Array.prototype) as object, {
    set(_target, key, value: string, receiver: object): boolean {
      Reflect.defineProperty(receiver, key, plain(value));
      loaded(value);
      return true;
    },
  });
  if (list) Object.setPrototypeOf(list, spy);
  for (const entry of list?.slice() ?? [...waiting.keys()]) loaded(entry);
}
