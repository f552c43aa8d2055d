import { closeSync, mkdirSync, openSync } from 'node:fs';
import { dirname } from 'node:path';
import { UserError } from '../collect/user-error';
import { plain } from '../report/plain';

/** Our own words go to stderr, so that stdout stays the program's. */
export function say(message: string): void {
  process.stderr.write(`streamscope: ${plain(message)}\n`);
}

/** Fails before a long run, not after it. What the file holds is left until there is something to replace it. */
export function checkWritable(file: string): void {
  try {
    mkdirSync(dirname(file), { recursive: true });
    closeSync(openSync(file, 'a'));
  } catch (error) {
    throw new UserError(`Cannot write '${file}': ${(error as Error).message}`);
  }
}

/** Also resolves when `ended` does. */
export function untilInterrupted(ended?: Promise<void>): Promise<void> {
  return new Promise((resolve) => {
    const stop = (): void => {
      process.off('SIGINT', stop).off('SIGTERM', stop).off('SIGHUP', stop);
      resolve();
    };
    process.on('SIGINT', stop).on('SIGTERM', stop).on('SIGHUP', stop);
    void ended?.then(stop);
  });
}
