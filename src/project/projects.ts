// Answers what lint asks about the project around a file, from the disk.
import { existsSync } from 'node:fs';
import { dirname, extname, join } from 'node:path';
import { getOrAdd } from '../groups';
import { languageOf } from '../lint/languages';
import type { Module, Project } from '../lint/project';
import { Configs, type Config } from './config';
import { DartImports } from './dart-imports';
import { filesUnder } from './files';
import { ScriptImports } from './script-imports';
import { readIfThere } from './source-text';
import { Texts } from './texts';

type Versions = Record<string, string | undefined>;
type Find = (text: string) => string[];

function versionsIn(folder: string): Versions {
  try {
    const manifest = JSON.parse(readIfThere(join(folder, 'package.json')) ?? '{}');
    // A library must work with the oldest version of its peers.
    return { ...manifest.devDependencies, ...manifest.dependencies, ...manifest.peerDependencies };
  } catch {
    // A broken manifest is npm's to report.
    return {};
  }
}

function folderWith(manifest: string, folder: string): string | undefined {
  if (existsSync(join(folder, manifest))) return folder;
  return dirname(folder) === folder ? undefined : folderWith(manifest, dirname(folder));
}

/** The disk as it was when each part was first asked for. */
export class Projects {
  readonly configs = new Configs();
  private readonly versions = new Map<string, Versions>();
  private readonly modules = new Map<string, Module | undefined>();
  private readonly listings = new Map<string, string[]>();
  private readonly gathered = new Map<Find, Map<string, Set<string>>>();
  private readonly scriptImports = new ScriptImports();
  private readonly dartImports = new DartImports();

  constructor(private readonly texts = new Texts()) {}

  /** A new look at the disk, which reads and parses again only what has changed. */
  renewed(): Projects {
    return new Projects(this.texts);
  }

  /** A mistake in the configuration throws a `ConfigError`. */
  for(file: string, config: Config = this.configs.for(file)): Project {
    const { levels, catalogue, guesses } = config;
    return {
      levels,
      catalogue,
      guesses,
      versionOf: (name) => this.versionOf(name, dirname(file)),
      moduleAt: (specifier) => this.moduleAt(file, specifier, config),
      gather: (find) => this.gather(file, find),
    };
  }

  private versionOf(name: string, folder: string): number | undefined {
    const range = getOrAdd(this.versions, folder, () => versionsIn(folder))[name];
    const major = /\d+/.exec(String(range))?.[0];
    if (major) return Number(major);
    return dirname(folder) === folder ? undefined : this.versionOf(name, dirname(folder));
  }

  private moduleAt(from: string, specifier: string, config: Config): Module | undefined {
    const imports = languageOf(from) === 'dart' ? this.dartImports : this.scriptImports;
    const file = imports.resolve(from, specifier);
    if (!file || !languageOf(file)) return undefined;
    return getOrAdd(this.modules, file, () => {
      const text = this.texts.of(file);
      return (
        text && {
          file,
          text: text.text,
          project: this.for(file, this.configAt(file, config)),
          parsed: () => text.parsed(),
        }
      );
    });
  }

  /** A mistake in another folder's configuration is told when that folder is linted. */
  private configAt(file: string, otherwise: Config): Config {
    try {
      return this.configs.for(file);
    } catch {
      return otherwise;
    }
  }

  /** Outside a package nothing is gathered, since the folder may be a whole home. */
  private gather(file: string, find: Find): Set<string> {
    const ending = extname(file);
    const root = folderWith(ending === '.dart' ? 'pubspec.yaml' : 'package.json', dirname(file));
    if (root === undefined) return new Set();
    const byRoot = getOrAdd(this.gathered, find, () => new Map());
    return getOrAdd(byRoot, root + ending, () => {
      const files = getOrAdd(this.listings, root, () => [...filesUnder([root]).files]);
      const texts = files
        .filter((each) => each.endsWith(ending))
        .flatMap((each) => this.texts.of(each) ?? []);
      return new Set(texts.flatMap(({ text, found }) => getOrAdd(found, find, () => find(text))));
    });
  }
}
