import { readFileSync } from 'node:fs';
import { dirname, join, relative, sep } from 'node:path';
import ignore from 'ignore';
import * as v from 'valibot';
import { UserError } from '../errors/user-error';
import type { Levels } from '../lint/lint';
import { RULES } from '../lint/rules';
import { withoutMark } from '../source/location';

export const CONFIG_FILE = 'streamscope.config.json';

const schema = v.strictObject(
  {
    $schema: v.optional(v.string()),
    rules: v.optional(
      v.record(
        v.picklist(Object.keys(RULES), 'There is no such rule.'),
        v.picklist(['off', 'warning', 'error'], "It must be 'off', 'warning' or 'error'."),
      ),
      {},
    ),
    ignore: v.optional(v.array(v.string()), []),
  },
  "Only 'rules' and 'ignore' are known.",
);

export interface Config {
  readonly levels: Levels;
  ignores(path: string): boolean;
}

/** Whether patterns in the syntax of .gitignore, which stand in `folder`, match a path. A folder's path ends in a slash. */
export function matcher(
  folder: string,
  patterns: string | string[],
): (path: string) => { ignored: boolean; unignored: boolean } {
  const matches = ignore({ allowRelativePaths: true }).add(patterns);
  return (path) =>
    matches.test(
      `${relative(folder, path).split(sep).join('/') || '.'}${path.endsWith('/') ? '/' : ''}`,
    );
}

export function readIfThere(file: string): string | undefined {
  try {
    return withoutMark(readFileSync(file, 'utf8'));
  } catch (error) {
    if (['ENOENT', 'ENOTDIR'].includes((error as NodeJS.ErrnoException).code ?? ''))
      return undefined;
    throw new UserError(`Cannot read '${file}': ${(error as Error).message}`);
  }
}

function parseConfig(file: string, text: string): Config {
  let data: unknown;
  try {
    data = JSON.parse(text);
  } catch (error) {
    throw new UserError(`'${file}' is not JSON: ${(error as Error).message}`);
  }
  const { output, issues } = v.safeParse(schema, data);
  if (issues)
    throw new UserError(
      `In '${file}', '${v.getDotPath(issues[0]) ?? 'the whole'}' is not valid. ${issues[0].message}`,
    );
  const { rules, ignore: patterns } = output as v.InferOutput<typeof schema>;
  const matches = matcher(dirname(file), patterns);
  return { levels: rules as Levels, ignores: (path) => matches(path).ignored };
}

/** The one configuration of the editor, the command and the ESLint plugin: the nearest one above a file. */
export class Configs {
  private readonly byFolder = new Map<string, Config>();

  for(file: string): Config {
    const folder = dirname(file);
    let config = this.byFolder.get(folder);
    if (!config) {
      const text = readIfThere(join(folder, CONFIG_FILE));
      config =
        text !== undefined
          ? parseConfig(join(folder, CONFIG_FILE), text)
          : folder === dirname(folder)
            ? { levels: {}, ignores: () => false }
            : this.for(folder);
      this.byFolder.set(folder, config);
    }
    return config;
  }
}
