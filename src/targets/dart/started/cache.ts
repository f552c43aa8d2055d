// Compiled programs, kept so that a second run starts at once. Nothing is written into a project.
import { createHash } from 'node:crypto';
import {
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  statSync,
  utimesSync,
} from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { writeWhole } from '../../../files/write';
import { stampOf } from './overlay';

const RECORD = 'build.json';
const MAX_BUILDS = 20;
/** A build that was used this recently may be in use, and stays however many there are. */
const IN_USE_MS = 60 * 60 * 1000;

export interface Build {
  readonly folder: string;
  /** What the build could not watch. */
  readonly gaps: string[];
  /** The files that it was made of. It is out of date when one of them has changed. */
  readonly stamps: Record<string, string>;
}

export class BuildCache {
  private readonly root: string;

  constructor(env: NodeJS.Dict<string>) {
    this.root = join(env.XDG_CACHE_HOME || join(homedir(), '.cache'), 'streamscope', 'dart-builds');
  }

  /** The build for these inputs. Without a current one, `make` fills a new folder. */
  async get(inputs: unknown[], make: (folder: string) => Promise<Build>): Promise<Build> {
    // Another version of Streamscope rewrites in another way.
    const key = createHash('sha256').update(JSON.stringify([inputs, stampOf(__filename)]));
    const prefix = `${key.digest('hex').slice(0, 24)}-`;
    mkdirSync(this.root, { recursive: true, mode: 0o700 });
    const names = readdirSync(this.root);
    for (const name of names.filter((each) => each.startsWith(prefix))) {
      const build = currentBuildIn(join(this.root, name));
      if (build) return build;
    }

    this.prune(names);
    const folder = mkdtempSync(join(this.root, prefix));
    try {
      const build = await make(folder);
      writeWhole(join(folder, RECORD), JSON.stringify(build));
      return build;
    } catch (error) {
      rmSync(folder, { recursive: true, force: true });
      throw error;
    }
  }

  private prune(names: string[]): void {
    const builds = names
      .map((name) => join(this.root, name))
      .map((folder) => ({
        folder,
        usedAt: statSync(folder, { throwIfNoEntry: false })?.mtimeMs ?? 0,
      }))
      .sort((a, b) => b.usedAt - a.usedAt);
    for (const { folder, usedAt } of builds.slice(MAX_BUILDS)) {
      if (Date.now() - usedAt > IN_USE_MS) rmSync(folder, { recursive: true, force: true });
    }
  }
}

function currentBuildIn(folder: string): Build | undefined {
  const record = join(folder, RECORD);
  // Another run may still be making it.
  if (!existsSync(record)) return undefined;
  const build = JSON.parse(readFileSync(record, 'utf8')) as Build;
  if (Object.entries(build.stamps).some(([file, stamp]) => stampOf(file) !== stamp))
    return undefined;
  utimesSync(folder, new Date(), new Date());
  return { ...build, folder };
}
