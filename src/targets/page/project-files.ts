// Finds the file that a page's script or source map names. Nothing outside the root is ever read.
import { readdirSync, type Dirent } from 'node:fs';
import { basename, isAbsolute, join, relative, sep } from 'node:path';
import { getOrAdd, groupBy } from '../../groups';
import { readText } from '../../resolve/source-files';
import { linesOf } from '../../source/location';

/** The search for a file by its name ends after so many. */
const MAX_LISTED_FILES = 100_000;

export const normalised = (text: string): string => linesOf(text).join('\n');

function decoded(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}

/** The folders and the name in a URL or a path, without what only says who served or bundled it. */
function partsOf(name: string): string[] {
  const [path = ''] = name.replace(/^[a-z][\w-]+:\/\/[^/]*/i, '').split(/[?#]/);
  const parts = decoded(path).split(/[\\/]/);
  const lastPrefix = parts.findLastIndex((part) => /^(?:\.\.?|@fs|\[project\])$/.test(part));
  return parts.slice(lastPrefix + 1).filter(Boolean);
}

function entriesOf(folder: string): Dirent[] {
  try {
    return readdirSync(folder, { withFileTypes: true });
  } catch {
    return [];
  }
}

function listFiles(root: string): string[] {
  const files: string[] = [];
  const folders = [root];
  for (const folder of folders) {
    if (files.length > MAX_LISTED_FILES) break;
    for (const entry of entriesOf(folder)) {
      if (entry.name === 'node_modules' || entry.name.startsWith('.')) continue;
      if (entry.isDirectory()) folders.push(join(folder, entry.name));
      else if (entry.isFile()) files.push(join(folder, entry.name));
    }
  }
  return files;
}

export class ProjectFiles {
  private byName: Map<string, string[]> | undefined;

  constructor(readonly root: string) {}

  /** `isSame` says whether a file's text is the one that was meant, where that is known. */
  find(name: string, isSame?: (text: string) => boolean): string | undefined {
    const parts = partsOf(name);
    const texts = new Map<string, string | undefined>();
    const textOf = (file: string): string | undefined =>
      getOrAdd(texts, file, () => readText(file));
    const matches = (file: string): boolean => {
      const text = textOf(file);
      return text !== undefined && (isSame?.(normalised(text)) ?? false);
    };

    const absolute = process.platform === 'win32' ? parts.join(sep) : join(sep, ...parts);
    const direct = [absolute, join(this.root, ...parts)]
      .filter((file) => this.holds(file))
      .find((file) => textOf(file) !== undefined);
    if (direct && (!isSame || matches(direct))) return direct;

    // The server's root may be a folder of the project, or the app may have been built elsewhere.
    const namesakes = this.named(parts.at(-1) ?? '');
    const onSamePath = namesakes.filter((file) => file.endsWith(join(sep, ...parts)));
    const onlyOne = onSamePath.length === 1 && parts.length > 1 ? onSamePath[0] : undefined;
    return [...onSamePath, ...namesakes].find(matches) ?? direct ?? onlyOne;
  }

  private holds(file: string): boolean {
    const path = relative(this.root, file);
    return isAbsolute(file) && !isAbsolute(path) && path.split(sep)[0] !== '..';
  }

  private named(name: string): string[] {
    this.byName ??= groupBy(listFiles(this.root), (file) => basename(file));
    return this.byName.get(name) ?? [];
  }
}
