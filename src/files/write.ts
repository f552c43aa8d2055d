import { mkdirSync, statSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import writeFileAtomic from 'write-file-atomic';
import { UserError } from '../errors/user-error';

/** Replaces a file's content, or leaves it as it was. Its mode, owner and links to it are kept. */
export function writeWhole(file: string, content: string | Buffer): void {
  try {
    mkdirSync(dirname(file), { recursive: true });
    // A device or a pipe, such as /dev/stdout, must be written to, and never replaced.
    const isSpecial = statSync(file, { throwIfNoEntry: false })?.isFile() === false;
    if (isSpecial) writeFileSync(file, content);
    else writeFileAtomic.sync(file, content);
  } catch (error) {
    throw new UserError(`Cannot write '${file}': ${(error as Error).message}`);
  }
}
