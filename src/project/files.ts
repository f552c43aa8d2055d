// Finds the files to lint.
import { existsSync, readdirSync, realpathSync, statSync, type Dirent } from 'node:fs';
import { dirname, join, resolve, sep } from 'node:path';
import { UserError } from '../errors/user-error';
import { repositoryOf } from '../files/repository';
import { languageOf, UNREAD_ENDINGS } from '../lint/languages';
import type { Configs } from './config';
import { matcher, type Matcher } from './ignore-patterns';
import { readIfThere } from './source-text';

const NEVER_LINTED = /^(?:node_modules|\.git|\.dart_tool)$|\.d\.[cm]?ts$|\.min\.js$/;

export interface Listing {
  readonly files: Set<string>;
  /** HTML files, which are not linted, but may show where a component is used. */
  readonly templates: string[];
  /** Paths that hold code of a kind that lint does not read, and links to folders elsewhere. */
  readonly skipped: { path: string; reason: string }[];
  readonly unreadable: { path: string; reason: string }[];
}

function gitignoreIn(folder: string): Matcher[] {
  const text = readIfThere(join(folder, '.gitignore'));
  return text === undefined ? [] : [matcher(folder, text)];
}

/** Those of the folders above, up to the root of the repository. Outside one there are none. */
function gitignoresAbove(folder: string): Matcher[] {
  const root = repositoryOf(folder);
  if (root === undefined || root === folder) return [];
  return [...gitignoresAbove(dirname(folder)), ...gitignoreIn(dirname(folder))];
}

const isUnread = (path: string): boolean => UNREAD_ENDINGS.some((ending) => path.endsWith(ending));
const isTemplate = (path: string): boolean => path.endsWith('.html');
const UNREAD_REASON = 'lint does not read this kind of file';

class Walk implements Listing {
  readonly files = new Set<string>();
  readonly templates: string[] = [];
  readonly skipped: Listing['skipped'] = [];
  readonly unreadable: Listing['unreadable'] = [];
  private readonly roots: string[];

  constructor(
    paths: string[],
    private readonly configs: Configs | undefined,
  ) {
    this.roots = paths.filter(existsSync).map((path) => realpathSync(path) + sep);
    for (const path of paths) this.addNamed(path);
  }

  private addNamed(given: string): void {
    const path = resolve(given);
    if (!existsSync(path)) {
      this.unreadable.push({ path: given, reason: 'there is no such file or folder' });
    } else if (statSync(path).isDirectory()) {
      const matchers = gitignoresAbove(path).filter((matches) => !matches(`${path}/`).ignored);
      this.addFolder(path, matchers);
    } else if (languageOf(path) || isUnread(path)) {
      this.addFile(path);
    } else {
      throw new UserError(`'${given}' is not a TypeScript, JavaScript, Vue, Svelte or Dart file.`);
    }
  }

  private addFolder(folder: string, inherited: Matcher[]): void {
    const matchers = [...inherited, ...gitignoreIn(folder)];
    for (const entry of this.entriesOf(folder)) {
      const path = join(folder, entry.name);
      const isLink = entry.isSymbolicLink() && existsSync(path) && statSync(path).isDirectory();
      const isFolder = entry.isDirectory() || isLink;
      const isOfInterest = isFolder || languageOf(path) || isUnread(path) || isTemplate(path);
      if (NEVER_LINTED.test(entry.name) || !isOfInterest) continue;
      if (this.isIgnored(isFolder ? `${path}/` : path, matchers)) continue;
      if (isLink) this.addLink(path);
      else if (isFolder) this.addFolder(path, matchers);
      else this.addFile(path);
    }
  }

  private addFile(path: string): void {
    if (languageOf(path)) this.files.add(path);
    else if (isTemplate(path)) this.templates.push(path);
    else this.skipped.push({ path, reason: UNREAD_REASON });
  }

  /** A link is not followed, since a fix would then change files outside what was named. */
  private addLink(path: string): void {
    const target = realpathSync(path) + sep;
    if (this.roots.some((root) => target.startsWith(root))) return;
    this.skipped.push({
      path,
      reason: 'it is a link to a folder, which is linted only when named',
    });
  }

  private entriesOf(folder: string): Dirent[] {
    try {
      return readdirSync(folder, { withFileTypes: true }).sort((a, b) =>
        a.name < b.name ? -1 : 1,
      );
    } catch (error) {
      this.unreadable.push({ path: folder, reason: (error as Error).message });
      return [];
    }
  }

  private isIgnored(path: string, matchers: Matcher[]): boolean {
    const answers = matchers.map((matches) => matches(path));
    const nearest = answers.findLast(({ ignored, unignored }) => ignored || unignored);
    return nearest?.ignored || Boolean(this.configs?.for(path).ignores(path));
  }
}

/** A file that is named is taken even if it is ignored. */
export function filesUnder(paths: string[], configs?: Configs): Listing {
  return new Walk(paths, configs);
}
