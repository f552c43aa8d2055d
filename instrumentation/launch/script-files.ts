import * as fs from 'node:fs';
import { delimiter, resolve } from 'node:path';

/** A launcher script is short, so only this much of one is read. */
const MAX_SCRIPT_BYTES = 32 * 1024;

// These are taken now, because a program's tests may mock `fs` later.
const { closeSync, openSync, readFileSync, readSync, statSync } = fs;

function isFile(path: string): boolean {
  try {
    return statSync(path, { throwIfNoEntry: false })?.isFile() === true;
  } catch {
    return false;
  }
}

/** Finds a command's file as a shell would. */
export function findCommand(command: string, cwd: string, path = ''): string | undefined {
  const folders = /[\\/]/.test(command) ? ['.'] : path.split(delimiter);
  return folders.map((folder) => resolve(cwd, folder, command)).find(isFile);
}

/** The start of a file, or nothing if it cannot be read. A pipe is left for its real reader. */
export function readStart(file: string): string {
  if (!isFile(file)) return '';
  try {
    const descriptor = openSync(file, 'r');
    try {
      const bytes = Buffer.allocUnsafe(MAX_SCRIPT_BYTES);
      return bytes.toString('utf8', 0, readSync(descriptor, bytes, 0, bytes.length, 0));
    } finally {
      closeSync(descriptor);
    }
  } catch {
    return '';
  }
}

/** The NODE_OPTIONS that an env file sets. Node itself reports a file that it cannot read. */
export function nodeOptionsInEnvFile(file: string): string | undefined {
  if (!isFile(file)) return undefined;
  try {
    const { parseEnv } = require('node:util') as typeof import('node:util');
    const text = readFileSync(file, 'utf8');
    return (parseEnv(text) as NodeJS.Dict<string>).NODE_OPTIONS;
  } catch {
    return undefined;
  }
}

/** The members of a JSON file's object. Node itself reports a file that it cannot read. */
export function readJson(file: string): Record<string, unknown> {
  try {
    return isFile(file) ? { ...(JSON.parse(readFileSync(file, 'utf8')) as object) } : {};
  } catch {
    return {};
  }
}
