import { existsSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import * as v from 'valibot';
import { isDependencyFile } from '../../../../instrumentation/protocol/files';
import { UserError } from '../../../errors/user-error';

const packageConfig = v.object({
  packages: v.array(
    v.object({ name: v.string(), rootUri: v.string(), packageUri: v.optional(v.string(), '') }),
  ),
  pubCache: v.optional(v.string()),
  flutterRoot: v.optional(v.string()),
});

const asFolder = (uri: string): string => (uri === '' || uri.endsWith('/') ? uri : `${uri}/`);

/** The nearest file of this name, in a folder or above it. */
export function findUpward(folder: string, name: string): string | undefined {
  const file = join(folder, name);
  if (existsSync(file)) return file;
  return dirname(folder) === folder ? undefined : findUpward(dirname(folder), name);
}

export const findPackageConfig = (folder: string): string | undefined =>
  findUpward(folder, join('.dart_tool', 'package_config.json'));

/** A program's package configuration, as `dart pub get` writes it. */
export class Packages {
  private readonly packages = new Map<string, { root: URL; library: URL }>();
  /** What is under one of these was fetched, and is not the user's to mend. */
  private readonly fetchedFolders: string[] = [];

  constructor(
    readonly file: string | undefined,
    pubCache?: string,
  ) {
    if (pubCache) this.fetchedFolders.push(join(pubCache, '/'));
    if (file === undefined) return;
    try {
      const config = v.parse(packageConfig, JSON.parse(readFileSync(file, 'utf8')));
      for (const { name, rootUri, packageUri } of config.packages) {
        const root = new URL(asFolder(rootUri), pathToFileURL(file));
        this.packages.set(name, { root, library: new URL(asFolder(packageUri), root) });
      }
      for (const uri of [config.pubCache, config.flutterRoot]) {
        if (uri) this.fetchedFolders.push(fileURLToPath(asFolder(uri)));
      }
    } catch {
      throw new UserError(`'${file}' cannot be read as a package configuration.`);
    }
  }

  /** Whether a package has code that `dart run` must build before the program can start. */
  get hasBuildHooks(): boolean {
    return [...this.packages.values()].some(({ root }) =>
      existsSync(new URL('hook/build.dart', root)),
    );
  }

  rootOf(name: string): string | undefined {
    const root = this.packages.get(name)?.root;
    return root && fileURLToPath(root);
  }

  /** The file that a URI names. A relative one starts from the file `from`. */
  pathOf(uri: string, from = '/'): string | undefined {
    const [, name = '', path] = /^package:([^/]+)\/(.*)/.exec(uri) ?? [];
    const base = path === undefined ? pathToFileURL(from) : this.packages.get(name)?.library;
    try {
      return fileURLToPath(new URL(path ?? uri, base));
    } catch {
      // It names a library of Dart's own, or nothing that exists.
      return undefined;
    }
  }

  isDependency(file: string): boolean {
    return isDependencyFile(file) || this.fetchedFolders.some((folder) => file.startsWith(folder));
  }
}
