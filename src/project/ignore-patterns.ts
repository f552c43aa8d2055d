import { relative, sep } from 'node:path';
import ignore from 'ignore';

/** A folder's path ends in a slash. */
export type Matcher = (path: string) => { ignored: boolean; unignored: boolean };

/** Matches paths against patterns in the syntax of .gitignore, which stand in `folder`. */
export function matcher(folder: string, patterns: string | string[]): Matcher {
  const matches = ignore({ allowRelativePaths: true }).add(patterns);
  return (path) => {
    const inFolder = relative(folder, path).split(sep).join('/') || '.';
    return matches.test(path.endsWith('/') ? `${inFolder}/` : inFolder);
  };
}
