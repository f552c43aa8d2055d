// Gives marks to the modules that a test runner compiles itself, through `node:vm`.
import vm from 'node:vm';
import { isDependencyFile, isOwnFile, isPlatformFile } from '../../protocol/files';
import { intercept, seeThrough, type Method } from '../adapters/patch';
import { hideMarksInText } from './function-text';
import type { MarkHandler } from './marks';
import type { Rewriting } from './rewriting';
import { pathOf } from './marked-files';
import { nodeStack } from './stack';

interface CompileOptions {
  filename?: string;
  identifier?: string;
  lineOffset?: number;
  cachedData?: unknown;
  parsingContext?: vm.Context;
  context?: vm.Context;
}

/** What the user's own code compiles is its data, and is left as it is. */
export function isCalledByTool(entry: Method): boolean {
  const caller = nodeStack(entry, 6).find(({ file }) => !isPlatformFile(file) && !isOwnFile(file));
  return caller !== undefined && isDependencyFile(caller.file);
}

export function markCompiledCode(rewriting: Rewriting, handler: MarkHandler): void {
  const { runInContext } = vm;
  const prepared = new WeakSet<vm.Context>();

  function prepare(context: vm.Context | undefined): void {
    if (!context || !vm.isContext(context) || prepared.has(context)) return;
    prepared.add(context);
    handler.expose(context);
    hideMarksInText(runInContext('Function.prototype', context) as object);
  }

  /** A code cache belongs to the text as it was, and a mark names its line. */
  function marked(
    code: unknown,
    file: unknown,
    { lineOffset, cachedData }: CompileOptions,
  ): unknown {
    if (typeof code !== 'string' || typeof file !== 'string' || lineOffset || cachedData)
      return code;
    const path = pathOf(file);
    return rewriting.wants(path) ? rewriting.mark(code, path, true) : code;
  }

  const compileMarked = (compile: Method, self: unknown, [code, ...rest]: unknown[]): unknown => {
    const options = (rest[1] ?? {}) as CompileOptions;
    const text = marked(code, options.filename, options);
    if (text !== code) prepare(options.parsingContext);
    return Reflect.apply(compile, self, [text, ...rest]);
  };
  vm.compileFunction = seeThrough(vm.compileFunction, (entry) =>
    isCalledByTool(entry) ? compileMarked : undefined,
  );

  // Every `vm.Script`, and every `vm.runIn…`, calls the native constructor with its options in a row.
  const constructScript = (Native: Method, args: unknown, newTarget: unknown): unknown => {
    const [code, ...rest] = args as unknown[];
    const [filename, lineOffset, , cachedData] = rest as [string, number, number, unknown];
    const text = marked(code, filename, { lineOffset, cachedData });
    const script = Reflect.construct(Native, [text, ...rest], newTarget as Method) as object;
    if (text !== code)
      intercept(script, 'runInContext', ([context]) => prepare(context as vm.Context));
    return script;
  };
  const Native = Object.getPrototypeOf(vm.Script) as object;
  Object.setPrototypeOf(
    vm.Script,
    seeThrough(
      Native,
      (entry) => (isCalledByTool(entry) ? constructScript : undefined),
      'construct',
    ),
  );

  const constructModule = (Module: Method, args: unknown, newTarget: unknown): unknown => {
    const [code, options = {}] = args as [string, CompileOptions?];
    const text = marked(code, options.identifier, options);
    if (text !== code) prepare(options.context);
    return Reflect.construct(Module, [text, options], newTarget as Method);
  };
  // It exists only under `--experimental-vm-modules`.
  if (vm.SourceTextModule)
    vm.SourceTextModule = seeThrough(
      vm.SourceTextModule,
      (entry) => (isCalledByTool(entry) ? constructModule : undefined),
      'construct',
    );
}
