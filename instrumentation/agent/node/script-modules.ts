// Jest 29 and vitest's `vm` pools compile each module as a script that evaluates to its function.
import vm from 'node:vm';

type Modules = NodeJS.Dict<NodeJS.Module>;
type ModuleFunction = (this: unknown, ...args: unknown[]) => unknown;

/** Jest's script gives an object, with the function under this name. */
const JEST_KEY = 'Object.<anonymous>';

const isModule = (value: unknown): value is NodeJS.Module =>
  typeof value === 'object' && value !== null && 'exports' in value && 'filename' in value;

function reporting(run: ModuleFunction, onLoaded: (module: NodeJS.Module) => void): ModuleFunction {
  return function (...args) {
    const result = run.apply(this, args);
    const module = args.find(isModule);
    if (module) onLoaded(module);
    return result;
  };
}

/** Calls `onLoaded` after each such module has run, if its file matches. */
export function onScriptModuleLoaded(pattern: RegExp, onLoaded: (modules: Modules) => void): void {
  vm.Script = class Script extends vm.Script {
    readonly #file: string;

    constructor(code: string, options?: vm.ScriptOptions | string) {
      super(code, options);
      this.#file = (typeof options === 'string' ? options : options?.filename) ?? '';
    }

    override runInContext(...args: Parameters<vm.Script['runInContext']>): unknown {
      const result = super.runInContext(...args);
      if (!pattern.test(this.#file)) return result;
      const report = (module: NodeJS.Module): void => onLoaded({ [this.#file]: module });
      if (typeof result === 'function') return reporting(result, report);
      const run: unknown = result?.[JEST_KEY];
      if (typeof run !== 'function') return result;
      return { [JEST_KEY]: reporting(run as ModuleFunction, report) };
    }
  };
}
