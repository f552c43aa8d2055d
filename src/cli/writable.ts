import { closeSync, mkdirSync, openSync } from 'node:fs';
import { dirname } from 'node:path';
import { UserError } from '../errors/user-error';

/** Fails before a long run, not after it. What the file holds is left until there is something to replace it. */
export function checkWritable(file: string): void {
  try {
    mkdirSync(dirname(file), { recursive: true });
    closeSync(openSync(file, 'a'));
  } catch (error) {
    throw new UserError(`Cannot write '${file}': ${(error as Error).message}`);
  }
}
