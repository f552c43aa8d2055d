// webpack names a module `webpack://PACKAGE/./PATH`, from a folder that the bundle does not give.
import { existsSync, readdirSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { parseExpression } from '@babel/parser';
import { isDependencyFile } from '../../instrumentation/protocol/files';
import { getOrAdd } from '../groups';
import { linesOf } from '../source/location';
import type { SourceFiles } from './source-files';

const SCHEME = /^webpack(?:-internal)?:\/\//;
/** A build's chunks lie beside its entry. No more than this many are searched for a module. */
const MAX_CHUNKS = 500;

/** The text that a bundle passes to `eval` for one module. */
interface EvaluatedModule {
  readonly bundle: string;
  readonly lines: string[];
}

export function isWebpackName(file: string): boolean {
  return SCHEME.test(file);
}

/** The paths that a name may stand for. A package's name may have a scope, or be empty. */
function pathsOf(name: string): string[] {
  const [path = ''] = name.replace(SCHEME, '').split('?');
  const parts = path.split('/');
  const dots = parts.findIndex((part) => part === '.' || part === '..');
  // Node takes the name for a URL, which loses its dots and has its spaces escaped.
  const starts = dots < 0 ? [1, 2] : [dots];
  const paths = starts.map((start) => parts.slice(start).join('/')).filter(Boolean);
  return [...paths, ...paths.map(decoded)];
}

function decoded(path: string): string {
  try {
    return decodeURI(path);
  } catch {
    return path;
  }
}

function foldersFrom(folder: string): string[] {
  const parent = dirname(folder);
  return parent === folder ? [folder] : [folder, ...foldersFrom(parent)];
}

/** Finds the modules of the bundle that one program runs. */
export class WebpackBuild {
  private readonly sources = new Map<string, string | undefined>();
  private readonly modules = new Map<string, EvaluatedModule | undefined>();

  constructor(
    private readonly files: SourceFiles,
    private readonly entry: string | undefined,
  ) {}

  /** A module's own file. It is looked for from each folder above its bundle's, nearest first. */
  sourceOf(name: string, bundleFolder: string | undefined): string | undefined {
    const start = bundleFolder ?? (this.entry ? dirname(this.entry) : process.cwd());
    return getOrAdd(this.sources, `${start}\n${name}`, () => {
      const paths = pathsOf(name);
      // The output folder comes last, because a bundle often has the name of its entry module.
      const folders = [...foldersFrom(start).slice(1), start];
      const candidates = folders.flatMap((folder) => paths.map((path) => join(folder, path)));
      const isNotUsers = paths.some(
        (path) => isDependencyFile(`/${path}`) || /^(?:webpack\/|external )/.test(path),
      );
      if (isNotUsers) return join(start, 'node_modules', paths[0]?.replace(/^[./]+/, '') ?? '');
      return candidates.find((candidate) => existsSync(candidate));
    });
  }

  evaluated(name: string): EvaluatedModule | undefined {
    return getOrAdd(this.modules, name, () => {
      for (const bundle of this.chunks()) {
        const lines = moduleIn(this.files.linesOf(bundle) ?? [], name);
        if (lines) return { bundle, lines };
      }
      return undefined;
    });
  }

  private chunks(): string[] {
    const { entry } = this;
    if (!entry) return [];
    try {
      const folder = dirname(entry);
      const names = readdirSync(folder).filter((name) => /\.[cm]?js$/.test(name));
      return [entry, ...names.slice(0, MAX_CHUNKS).map((name) => join(folder, name))];
    } catch {
      return [];
    }
  }
}

/** Each module is one line of the bundle: `eval("…//# sourceURL=NAME")`. It is read, never run. */
function moduleIn(bundle: readonly string[], name: string): string[] | undefined {
  const marks = [`sourceURL=${name}\\n`, `sourceURL=${name}"`];
  const line = bundle.find((text) => marks.some((mark) => text.includes(mark)));
  if (!line) return undefined;
  try {
    const code = parseExpression(line.slice(line.indexOf('"'), line.lastIndexOf('"') + 1));
    return code.type === 'StringLiteral' ? linesOf(code.value) : undefined;
  } catch {
    return undefined;
  }
}
