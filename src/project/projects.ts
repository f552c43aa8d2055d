// Answers what lint asks about the project around a file, from the disk.
import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { addTo, getOrAdd } from '../groups';
import { languageOf } from '../lint/languages';
import type { Find, Module, Project } from '../lint/project';
import { Configs, type Config } from './config';
import { DartImports } from './dart-imports';
import { filesUnder } from './files';
import { ScriptImports } from './script-imports';
import { readIfThere } from './source-text';
import { Texts, type Text } from './texts';

type Versions = Record<string, string | undefined>;
/** The files in which each name is found. */
type Index = Map<string, string[]>;
type Manifest = Partial<Record<'dependencies' | 'devDependencies' | 'peerDependencies', Versions>>;

function manifestIn(folder: string): Manifest {
  try {
    return JSON.parse(readIfThere(join(folder, 'package.json')) ?? '{}') ?? {};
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
  private readonly manifests = new Map<string, Manifest>();
  private readonly packages = new Map<string, string | undefined>();
  private readonly modules = new Map<string, Module | undefined>();
  private readonly packageTexts = new Map<string, Text[]>();
  private readonly indexes = new Map<Find, Map<string, Index>>();
  private readonly scriptImports = new ScriptImports();
  private readonly dartImports = new DartImports();

  constructor(private readonly texts = new Texts()) {}

  /** A new look at the disk, which reads and parses again only what has changed. */
  renewed(): Projects {
    return new Projects(this.texts);
  }

  /** A mistake in the configuration throws a `ConfigError`. */
  for(file: string, config: Config = this.configs.for(file)): Project {
    const { levels, wantsHints, catalogue, guesses } = config;
    return {
      levels,
      wantsHints,
      catalogue,
      guesses,
      versionOf: (name) => this.versionOf(name, dirname(file)),
      moduleAt: (specifier) => this.moduleAt(file, specifier, config),
      isLibrary: () => this.isLibrary(file),
      filesWith: (find, name) => this.filesWith(file, find, name, config),
    };
  }

  private manifestIn(folder: string): Manifest {
    return getOrAdd(this.manifests, folder, () => manifestIn(folder));
  }

  private versionOf(name: string, folder: string): number | undefined {
    const { peerDependencies, dependencies, devDependencies } = this.manifestIn(folder);
    // A library must work with the oldest version of its peers.
    const range = peerDependencies?.[name] ?? dependencies?.[name] ?? devDependencies?.[name];
    const major = /\d+/.exec(String(range))?.[0];
    if (major) return Number(major);
    return dirname(folder) === folder ? undefined : this.versionOf(name, dirname(folder));
  }

  private moduleAt(from: string, specifier: string, config: Config): Module | undefined {
    const imports = languageOf(from) === 'dart' ? this.dartImports : this.scriptImports;
    const file = imports.resolve(from, specifier);
    return file && languageOf(file) ? this.moduleOf(file, config) : undefined;
  }

  private moduleOf(file: string, config: Config): Module | undefined {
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

  private packageOf(file: string, manifest: string): string | undefined {
    const folder = dirname(file);
    return getOrAdd(this.packages, join(folder, manifest), () => folderWith(manifest, folder));
  }

  private isLibrary(file: string): boolean {
    const root = this.packageOf(file, 'package.json');
    return root !== undefined && this.manifestIn(root).peerDependencies !== undefined;
  }

  /** Outside a package nothing is searched, since the folder may be a whole home. */
  private filesWith(file: string, find: Find, name: string, config: Config): Module[] {
    const isDart = languageOf(file) === 'dart';
    const root = this.packageOf(file, isDart ? 'pubspec.yaml' : 'package.json');
    if (root === undefined) return [];
    const byRoot = getOrAdd(this.indexes, find, () => new Map());
    const index = getOrAdd(byRoot, `${root} ${isDart}`, () => this.indexOf(root, isDart, find));
    return index.get(name)?.flatMap((each) => this.moduleOf(each, config) ?? []) ?? [];
  }

  private indexOf(root: string, isDart: boolean, find: Find): Index {
    const texts = getOrAdd(this.packageTexts, `${root} ${isDart}`, () => {
      const { files, templates } = filesUnder([root]);
      return [...files, ...templates]
        .filter((each) => (languageOf(each) === 'dart') === isDart)
        .flatMap((each) => this.texts.of(each) ?? []);
    });
    const index: Index = new Map();
    for (const { file, text, found } of texts) {
      for (const name of getOrAdd(found, find, () => find(text))) addTo(index, name, file);
    }
    return index;
  }
}
