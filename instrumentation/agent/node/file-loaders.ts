// Gives marks to the files that Node's loaders read. The loaders' own functions are not wrapped: a
// frame of ours would then be in the stack of every error that a module throws as it loads.
import fs from 'node:fs';
import Module from 'node:module';
import { isDependencyFile } from '../../protocol/files';
import { namedAs, seeThrough, type Method } from '../adapters/patch';
import { afterThisTask } from '../probe/weak';
import { onBuiltinsLoaded } from './modules';
import type { Rewriting } from './rewriting';
import { pathOf } from './marked-files';
import { nodeStack, stackWithAwaiters } from './stack';

const LOADER_FILE = /^node:internal\/modules\//;
const HOOK_DEPTH = 5;

/** Node's loader reads, or a compiler such as tsx that the loader has called. */
function isCalledByLoader(entry: Method): boolean {
  const caller = nodeStack(entry, 1)[0]?.file ?? '';
  if (!isDependencyFile(caller)) return LOADER_FILE.test(caller);
  const outer = stackWithAwaiters(entry, HOOK_DEPTH).find(({ file }) => !isDependencyFile(file));
  if (!outer || !LOADER_FILE.test(outer.file)) return false;
  // A module's own code is called from `_compile`, and a handler of its extension from `load`.
  return outer.file.endsWith('hooks') || outer.name.endsWith('.load');
}

function fileOf(argument: unknown): string {
  return typeof argument === 'string' || argument instanceof URL ? pathOf(String(argument)) : '';
}

/**
 * A compiler such as Babel or ts-node stands between a module's text and its `_compile`, and may keep
 * what it makes in a cache. So its output is marked, and never its input.
 */
class CompilerOutput {
  private readonly awaited = new Set<string>();

  constructor(rewriting: Rewriting) {
    const prototype = Module.prototype as unknown as { _compile: Method };
    const compileMarked = (
      compile: Method,
      self: unknown,
      [code, file, ...rest]: [string, string],
    ): unknown => {
      const text = this.awaited.delete(file) ? rewriting.mark(code, file, true) : code;
      return Reflect.apply(compile, self, [text, file, ...rest]);
    };
    prototype._compile = seeThrough(namedAs('_compile', prototype._compile), () =>
      this.awaited.size > 0 ? compileMarked : undefined,
    );
  }

  takesOver(file: string): boolean {
    const module = require.cache[file];
    if (!module || module.loaded || !Object.hasOwn(module, '_compile')) return false;
    this.awaited.add(file);
    // A compiler that throws never comes to `_compile`.
    afterThisTask(() => this.awaited.delete(file));
    return true;
  }
}

export function markLoadedFiles(rewriting: Rewriting): void {
  const output = new CompilerOutput(rewriting);
  function marked(contents: string | Buffer, file: string): string | Buffer {
    if (!rewriting.wants(file) || output.takesOver(file)) return contents;
    const code = contents.toString();
    const rewritten = rewriting.mark(code, file, false);
    if (rewritten === code) return contents;
    return typeof contents === 'string' ? rewritten : Buffer.from(rewritten);
  }

  const readMarked = (read: Method, self: unknown, args: unknown[]): unknown =>
    marked(Reflect.apply(read, self, args) as string | Buffer, fileOf(args[0]));
  fs.readFileSync = seeThrough(fs.readFileSync, (entry) =>
    isCalledByLoader(entry) ? readMarked : undefined,
  );

  onBuiltinsLoaded({
    'internal/fs/promises': () => {
      const { promises } = fs;
      promises.readFile = seeThrough(promises.readFile, (entry) => {
        if (!isCalledByLoader(entry)) return undefined;
        return (read: Method, self: unknown, args: unknown[]) => {
          const reading = Reflect.apply(read, self, args) as Promise<Buffer>;
          const file = fileOf(args[0]);
          return rewriting.wants(file)
            ? reading.then((contents) => marked(contents, file))
            : reading;
        };
      });
    },
  });
}
