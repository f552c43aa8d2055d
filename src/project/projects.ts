// Answers what lint asks about the project around a file, from the disk.
import { dirname, join } from 'node:path';
import { getOrAdd } from '../groups';
import type { Project } from '../lint/project';
import { Configs, type Config } from './config';
import { readIfThere } from './source-text';

type Versions = Record<string, string | undefined>;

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

export class Projects {
  readonly configs = new Configs();
  private readonly versions = new Map<string, Versions>();

  /** A mistake in the configuration throws a `ConfigError`. */
  for(file: string, config: Config = this.configs.for(file)): Project {
    const { levels, catalogue } = config;
    return { levels, catalogue, versionOf: (name) => this.versionOf(name, dirname(file)) };
  }

  private versionOf(name: string, folder: string): number | undefined {
    const range = getOrAdd(this.versions, folder, () => versionsIn(folder))[name];
    const major = /\d+/.exec(String(range))?.[0];
    if (major) return Number(major);
    return dirname(folder) === folder ? undefined : this.versionOf(name, dirname(folder));
  }
}
