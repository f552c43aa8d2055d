// Finds the file that a Dart import names, with `pub get` or without.
import { existsSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { getOrAdd } from '../groups';
import { readIfThere } from './source-text';

/** The catalogue describes these, and they are large. */
const DESCRIBED = /^dart:|^package:(?:flutter|rxdart|get|\w*riverpod\w*|(?:flutter_)?bloc)\//;

/** The `lib` folder of each package, by its name. */
type Packages = Map<string, string>;

/** What `pub get` has written. */
function fetchedPackages(folder: string): [string, string][] {
  const file = join(folder, '.dart_tool/package_config.json');
  try {
    const packages: Record<string, string>[] = JSON.parse(readIfThere(file) ?? '{}').packages ?? [];
    return packages.map(({ name = '', rootUri = '', packageUri = '' }) => {
      const root = fileURLToPath(new URL(rootUri, pathToFileURL(file)));
      return [name, join(root, packageUri)];
    });
  } catch {
    // A broken file is pub's to report.
    return [];
  }
}

/** The package itself, those that it names by a path, and those that lie beside it. */
function localPackages(folder: string): [string, string][] {
  const pubspec = readIfThere(join(folder, 'pubspec.yaml')) ?? '';
  const name = /^name:\s*['"]?(\w+)/m.exec(pubspec)?.[1];
  const dependencies = [...pubspec.matchAll(/^ +(\w+):.*(?:\s+path:\s*['"]?([^\s'"]+))?/gm)];
  const near = dependencies.map(([, other = '', path = `../${other}`]): [string, string] => [
    other,
    resolve(folder, path, 'lib'),
  ]);
  const own: [string, string][] = name ? [[name, join(folder, 'lib')]] : [];
  return [...near.filter(([, lib]) => existsSync(lib)), ...own];
}

export class DartImports {
  private readonly byFolder = new Map<string, Packages>();

  resolve(from: string, uri: string): string | undefined {
    if (DESCRIBED.test(uri)) return undefined;
    const [, name, path = ''] = /^package:(\w+)\/(.*)/.exec(uri) ?? [];
    if (name === undefined) return resolve(dirname(from), uri);
    const lib = this.packagesAt(dirname(from)).get(name);
    return lib && join(lib, path);
  }

  private packagesAt(folder: string): Packages {
    return getOrAdd(this.byFolder, folder, () => {
      const above: Packages =
        dirname(folder) === folder ? new Map() : this.packagesAt(dirname(folder));
      if (!existsSync(join(folder, 'pubspec.yaml'))) return above;
      return new Map([...above, ...localPackages(folder), ...fetchedPackages(folder)]);
    });
  }
}
