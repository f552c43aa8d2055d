import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';

/** The nearest folder with a `.git`, from this one upwards. */
export function repositoryOf(folder: string): string | undefined {
  if (existsSync(join(folder, '.git'))) return folder;
  return dirname(folder) === folder ? undefined : repositoryOf(dirname(folder));
}
