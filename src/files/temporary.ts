import { mkdtempSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { UserError } from '../errors/user-error';

/** Makes a new folder that only this user can open. The caller removes it. */
export function makeTemporaryFolder(parent = tmpdir()): string {
  try {
    return mkdtempSync(join(parent, 'streamscope-'));
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    const reason = code === 'ENOENT' ? 'it does not exist' : message;
    const variable = process.platform === 'win32' ? 'TEMP' : 'TMPDIR';
    throw new UserError(
      `Cannot use the temporary folder '${parent}': ${reason}. Set ${variable} to a folder that can be written to.`,
    );
  }
}
