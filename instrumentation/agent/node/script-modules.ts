// Jest 29 and vitest's `vm` pools compile each module as a script that evaluates to its function.
import vm from 'node:vm';
import { inherited, seeThrough, type Method } from '../adapters/patch';
import { isCalledByTool } from './vm-loaders';

type OnLoaded = (file: string, exports: Record<string, unknown>) => void;

/** Jest's script gives an object, with the function under this name. */
const JEST_KEY = 'Object.<anonymous>';

const isModule = (value: unknown): value is NodeJS.Module =>
  typeof value === 'object' && value !== null && 'exports' in value && 'filename' in value;

function reporting(run: Method, file: string, onLoaded: OnLoaded): Method {
  return function (this: unknown, ...args: unknown[]): unknown {
    const result: unknown = run.apply(this, args);
    const module = args.find(isModule);
    if (module) onLoaded(file, module.exports as Record<string, unknown>);
    return result;
  };
}

function reportWhenRun(script: object, file: string, onLoaded: OnLoaded): void {
  const runInContext = (...args: unknown[]): unknown => {
    const result = (inherited(script, 'runInContext') as Method).apply(script, args);
    if (typeof result === 'function') return reporting(result, file, onLoaded);
    if (typeof result?.[JEST_KEY] !== 'function') return result;
    return { [JEST_KEY]: reporting(result[JEST_KEY], file, onLoaded) };
  };
  const descriptor = { value: runInContext, writable: true, configurable: true };
  Reflect.defineProperty(script, 'runInContext', descriptor);
}

/** Calls `onLoaded` after each such module has run, if its file matches. */
export function watchScriptModules(pattern: RegExp, onLoaded: OnLoaded): void {
  // Every `vm.Script` calls the native constructor with its code, and then its file.
  const construct = (Native: Method, args: unknown[], newTarget: Method): object => {
    const script = Reflect.construct(Native, args, newTarget) as object;
    const file = String(args[1]);
    if (pattern.test(file)) reportWhenRun(script, file, onLoaded);
    return script;
  };
  const Native = Object.getPrototypeOf(vm.Script) as object;
  const trapFor = (entry: Method): typeof construct | undefined =>
    isCalledByTool(entry) ? construct : undefined;
  Object.setPrototypeOf(vm.Script, seeThrough(Native, trapFor, 'construct'));
}
