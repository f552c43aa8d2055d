// Finds the file that a script's import names, as TypeScript does.
import { existsSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import type TypeScript from 'typescript';
import { getOrAdd } from '../groups';

/** The catalogue describes these, and their declarations are large. */
const DESCRIBED =
  /^(?:node:|@angular\/|@ngrx\/|@vue\/|(?:rxjs|react|react-dom|vue|svelte)(?:\/|$))/;

interface Resolver {
  readonly options: TypeScript.CompilerOptions;
  readonly cache: TypeScript.ModuleResolutionCache;
}

/** TypeScript takes a tenth of a second to load, which a Dart project need not pay. */
const typescript = (): typeof TypeScript => require('typescript');

/** Only what bears on paths is taken, so that an old or a broken configuration does no harm. */
function pathOptionsIn(file: string): TypeScript.CompilerOptions {
  const ts = typescript();
  const { config = {} } = ts.readConfigFile(file, ts.sys.readFile);
  const host = { ...ts.sys, readDirectory: () => [] };
  const { baseUrl, paths, pathsBasePath } = ts.parseJsonConfigFileContent(
    config,
    host,
    dirname(file),
  ).options;
  // A project that Vite made keeps its paths in a configuration that it refers to.
  const referred = (config.references?.[0]?.path as string | undefined) ?? '';
  const isElsewhere =
    !paths && referred.endsWith('.json') && resolve(dirname(file), referred) !== file;
  return isElsewhere
    ? pathOptionsIn(resolve(dirname(file), referred))
    : { baseUrl, paths, pathsBasePath };
}

function resolverWith(folder: string, pathOptions: TypeScript.CompilerOptions): Resolver {
  const ts = typescript();
  const options = {
    ...pathOptions,
    allowJs: true,
    moduleResolution: ts.ModuleResolutionKind.Bundler,
  };
  return { options, cache: ts.createModuleResolutionCache(folder, (name) => name, options) };
}

export class ScriptImports {
  private readonly resolvers = new Map<string, Resolver>();

  resolve(from: string, specifier: string): string | undefined {
    if (DESCRIBED.test(specifier)) return undefined;
    const ts = typescript();
    const { options, cache } = this.resolverFor(dirname(from));
    const found = ts.resolveModuleName(specifier, from, options, ts.sys, cache).resolvedModule;
    return found && resolve(found.resolvedFileName);
  }

  private resolverFor(folder: string): Resolver {
    return getOrAdd(this.resolvers, folder, () => {
      const file = ['tsconfig.json', 'jsconfig.json']
        .map((name) => join(folder, name))
        .find(existsSync);
      if (file) return resolverWith(folder, pathOptionsIn(file));
      return dirname(folder) === folder
        ? resolverWith(folder, {})
        : this.resolverFor(dirname(folder));
    });
  }
}
