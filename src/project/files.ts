import { existsSync, readdirSync, statSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { UserError } from '../errors/user-error';
import { languageOf } from '../lint/languages';
import type { Configs } from './config';
import { matcher, type Matcher } from './ignore-patterns';
import { readIfThere } from './source-text';

const NEVER_LINTED = /^(?:node_modules|\.git|\.dart_tool)$|\.d\.[cm]?ts$|\.min\.js$/;

function gitignoreIn(folder: string): Matcher[] {
  const text = readIfThere(join(folder, '.gitignore'));
  return text === undefined ? [] : [matcher(folder, text)];
}

/** Those of the folders above, up to the root of the repository. Outside a repository there are none. */
function gitignoresAbove(folder: string): Matcher[] {
  const above: string[] = [];
  for (let each = folder; !existsSync(join(each, '.git')); above.unshift((each = dirname(each))))
    if (each === dirname(each)) return [];
  return above.flatMap(gitignoreIn);
}

/** The files to lint. One that is named is always taken. A folder that cannot be read goes to `onUnreadable`. */
export function filesUnder(
  paths: string[],
  configs: Configs,
  onUnreadable: (path: string, reason: string) => void,
): string[] {
  const files = new Set<string>();
  const walk = (folder: string, inherited: Matcher[]): void => {
    const matchers = [...inherited, ...gitignoreIn(folder)];
    const isIgnored = (path: string): boolean =>
      (matchers
        .map((matches) => matches(path))
        .findLast(({ ignored, unignored }) => ignored || unignored)?.ignored ??
        false) ||
      configs.for(path).ignores(path);
    let entries;
    try {
      entries = readdirSync(folder, { withFileTypes: true });
    } catch (error) {
      return onUnreadable(folder, (error as Error).message);
    }
    for (const entry of entries.sort((a, b) => (a.name < b.name ? -1 : 1))) {
      const path = join(folder, entry.name);
      if (NEVER_LINTED.test(entry.name)) continue;
      if (entry.isDirectory() && !isIgnored(`${path}/`)) walk(path, matchers);
      else if (!entry.isDirectory() && languageOf(path) && !isIgnored(path)) files.add(path);
    }
  };
  for (const given of paths) {
    const path = resolve(given);
    const stats = statSync(path, { throwIfNoEntry: false });
    if (!stats) onUnreadable(given, 'there is no such file or folder');
    else if (stats.isDirectory())
      walk(
        path,
        gitignoresAbove(path).filter((matches) => !matches(`${path}/`).ignored),
      );
    else if (languageOf(path)) files.add(path);
    else throw new UserError(`'${given}' is not a TypeScript, JavaScript or Dart file.`);
  }
  return [...files];
}
