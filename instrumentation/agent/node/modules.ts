// Tells the agent when a module loads. The loader's own functions are not wrapped: a frame of ours would
// then be in the stack of every error that a module throws as it loads.
import Module from 'node:module';
import vm from 'node:vm';
import { assignOwn, type Method } from '../adapters/patch';
import { watchScriptModules } from './script-modules';

type OnLoaded = (file: string, exports: Record<string, unknown>) => void;

const builtinWatchers = new Map<string, () => void>();

function reportWhenLoaded(module: Module, value: unknown, onLoaded: OnLoaded): void {
  Reflect.defineProperty(module, 'loaded', {
    configurable: true,
    enumerable: true,
    get: () => value,
    set(isLoaded: unknown): void {
      assignOwn(module, 'loaded', isLoaded);
      onLoaded(module.id, module.exports as Record<string, unknown>);
    },
  });
}

/** A module's constructor sets `loaded` to false, and the loader sets it to true. */
function watchModules(pattern: RegExp, onLoaded: OnLoaded): void {
  Reflect.defineProperty(Module.prototype, 'loaded', {
    configurable: true,
    set(this: Module, value: unknown): void {
      if (pattern.test(this.id)) reportWhenLoaded(this, value, onLoaded);
      else assignOwn(this, 'loaded', value);
    },
  });
}

/** Jest has a loader of its own. */
function watchCompiledModules(pattern: RegExp, onLoaded: OnLoaded): void {
  const { compileFunction: compile } = vm;
  vm.compileFunction = function compileFunction(
    this: unknown,
    ...args
  ): ReturnType<typeof compile> {
    const compiled = compile.apply(this, args);
    const [, parameters, { filename = '' } = {}] = args;
    const index = pattern.test(filename) ? (parameters?.indexOf('module') ?? -1) : -1;
    if (index < 0) return compiled;
    const reporting: Method = function (this: unknown, ...given: unknown[]): unknown {
      const result: unknown = compiled.apply(this, given);
      onLoaded(filename, (given[index] as Module).exports as Record<string, unknown>);
      return result;
    };
    return reporting as typeof compiled;
  };
}

/** Calls `onLoaded` for each CommonJS file that matches, whether it is required or imported, now or earlier. */
export function onFileLoaded(pattern: RegExp, onLoaded: OnLoaded): void {
  watchModules(pattern, onLoaded);
  for (const [file, module] of Object.entries(require.cache))
    if (pattern.test(file) && module?.loaded)
      onLoaded(file, module.exports as Record<string, unknown>);
  watchCompiledModules(pattern, onLoaded);
  watchScriptModules(pattern, onLoaded);
}

function builtinLoaded(entry: string): void {
  const onLoaded = builtinWatchers.get(entry);
  builtinWatchers.delete(entry);
  onLoaded?.();
}

/** Node appends to its list after each load, and an append asks the prototype first. */
const LIST_SPY = new Proxy(Object.create(Array.prototype) as object, {
  set(_target, key, value: string, receiver: object): boolean {
    assignOwn(receiver, key, value);
    builtinLoaded(value);
    return true;
  },
});

/** Calls each function once that module of Node's has loaded. Loading one just to patch it would slow every start. */
export function onBuiltinsLoaded(watchers: Record<string, () => void>): void {
  for (const [id, onLoaded] of Object.entries(watchers))
    builtinWatchers.set(`NativeModule ${id}`, onLoaded);
  const list = (process as { moduleLoadList?: string[] }).moduleLoadList;
  if (list) Object.setPrototypeOf(list, LIST_SPY);
  for (const entry of [...(list ?? builtinWatchers.keys())]) builtinLoaded(entry);
}
