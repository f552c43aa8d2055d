// A program with no streams never connects, so a file tells its launcher that it was watched.
// A Node that is too old for the agent runs this too, so it uses no new syntax and no 'node:' prefix.
// eslint-disable-next-line layers/imports
import { appendFileSync } from 'fs';
import { STARTED_FILE_VARIABLE } from '../protocol/constants';

export const OLDEST_NODE = 20;

export function isNodeSupported(): boolean {
  return parseInt(process.versions.node, 10) >= OLDEST_NODE;
}

/** Makes the file. A Node that cannot be watched adds a line with its version. */
export function markStarted(): void {
  const file = process.env[STARTED_FILE_VARIABLE];
  try {
    if (file) appendFileSync(file, isNodeSupported() ? '' : `${process.versions.node}\n`);
  } catch {
    // The launch has ended, and this process has outlived it.
  }
}
