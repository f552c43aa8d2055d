import { dirname, join } from 'node:path';
import type { Catalogue } from '../../instrumentation/catalogue/entries';
import type { Guesses } from '../lint/guesses';
import type { Level, Levels } from '../lint/project';
import type { Settings } from './config-schema';
import { matcher } from './ignore-patterns';
import { parseSettings } from './settings';
import { readIfThere } from './source-text';
import { catalogueOf } from './user-catalogue';

export const CONFIG_FILE = 'streamscope.config.json';

export interface Config {
  readonly levels: Levels;
  readonly wantsHints: boolean;
  /** The user's own entries only. `withBuiltIn` adds the rest. */
  readonly catalogue: Catalogue;
  readonly guesses: Guesses;
  ignores(path: string): boolean;
}

export const NO_CONFIG: Config = {
  levels: {},
  wantsHints: true,
  catalogue: { apis: [], lifetimes: [] },
  guesses: {},
  ignores: () => false,
};

function levelsOf({ rules }: Settings): Levels {
  const levels: Record<string, Level> = {};
  for (const [rule, level] of Object.entries(rules)) {
    if (level) levels[rule] = level === 'warn' ? 'warning' : level;
  }
  return levels;
}

function guessesOf({ guesses }: Settings): Guesses {
  return Object.fromEntries(
    Object.entries(guesses).map(([name, source]) => [name, new RegExp(source ?? '')]),
  );
}

function parseConfig(file: string, text: string): Config {
  const settings = parseSettings(file, text);
  const matches = matcher(dirname(file), settings.ignore);
  return {
    levels: levelsOf(settings),
    wantsHints: settings.hints,
    catalogue: catalogueOf(settings),
    guesses: guessesOf(settings),
    ignores: (path) => matches(path).ignored,
  };
}

/** Finds the nearest configuration, and reads each once. A mistake in it throws a `ConfigError`. */
export class Configs {
  private readonly byFolder = new Map<string, Config>();

  for(file: string): Config {
    return this.forFolder(dirname(file));
  }

  forFolder(folder: string): Config {
    const config = this.byFolder.get(folder) ?? this.find(folder);
    this.byFolder.set(folder, config);
    return config;
  }

  private find(folder: string): Config {
    const file = join(folder, CONFIG_FILE);
    const text = readIfThere(file);
    if (text !== undefined) return parseConfig(file, text);
    const parent = dirname(folder);
    return parent === folder ? NO_CONFIG : this.forFolder(parent);
  }
}
