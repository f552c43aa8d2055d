import { readFileSync, statSync } from 'node:fs';
import { isAbsolute } from 'node:path';
import { fileURLToPath } from 'node:url';
import { getOrAdd } from '../groups';
import { linesOf } from '../source/location';

/** A bundle or its map may be this large. */
const MAX_FILE_BYTES = 64 * 1024 * 1024;

export function toPath(file: string): string {
  try {
    return file.startsWith('file:') ? fileURLToPath(file) : file;
  } catch {
    return file;
  }
}

/** A name from a program may be that of a pipe or a device, so only a regular file is read. */
export function readText(file: string): string | undefined {
  try {
    const stats = isAbsolute(file) ? statSync(file) : undefined;
    return stats?.isFile() && stats.size <= MAX_FILE_BYTES ? readFileSync(file, 'utf8') : undefined;
  } catch {
    return undefined;
  }
}

/** The source files of one program, each read once. */
export class SourceFiles {
  private readonly texts = new Map<string, string[] | undefined>();

  linesOf(file: string): string[] | undefined {
    return getOrAdd(this.texts, file, () => {
      const text = readText(file);
      return text === undefined ? undefined : linesOf(text);
    });
  }

  /** Takes a source map's copy of a file, if the file itself cannot be read. */
  offer(file: string, text: string): void {
    if (!this.linesOf(file)) this.texts.set(file, linesOf(text));
  }
}
