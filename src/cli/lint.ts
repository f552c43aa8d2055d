import { writeFileSync } from 'node:fs';
import { UserError } from '../errors/user-error';
import { counted } from '../findings/units';
import { fixText } from '../lint/fixes';
import { lintText, type Warning } from '../lint/lint';
import { Configs } from '../project/config';
import { filesUnder } from '../project/files';
import { readSource } from '../project/source-text';
import type { Results } from '../report/results';
import { openBaseline, type BaselineOptions } from './baseline';
import { say } from './say';
import { print, type Format } from './print';
import { strictCode, type StrictOptions } from './strict';

export interface LintOptions extends BaselineOptions, StrictOptions {
  format: Format;
  fix?: boolean;
}

/** Returns the exit code. */
export function lint(paths: string[], options: LintOptions): number {
  const onlyNew = openBaseline(options);
  const configs = new Configs();
  const problems: string[] = [];
  const complain = (text: string): void => say(problems[problems.push(text) - 1] as string);
  let isAnyMissed = false;
  const miss = (text: string): void => {
    isAnyMissed = true;
    complain(text);
  };
  const files = filesUnder(paths, configs, (path, reason) =>
    miss(`Cannot read '${path}': ${reason}.`),
  );
  let fixed = 0;
  const warnings = files.flatMap((file): Warning[] => {
    const { levels } = configs.for(file);
    try {
      const { text, encode } = readSource(file);
      const mended = options.fix
        ? fixText(file, text, levels)
        : { ...lintText(file, text, levels), text, fixed: 0 };
      if (mended.text !== text) writeFileSync(file, encode(mended.text));
      fixed += mended.fixed;
      const { warnings: found, syntaxError } = mended;
      if (syntaxError)
        complain(
          `Cannot parse all of ${file}:${syntaxError.location.line}:${syntaxError.location.column}: ${syntaxError.message}`,
        );
      return found;
    } catch (error) {
      miss(
        `Cannot lint '${file}': ${error instanceof RangeError ? 'it is nested too deeply' : (error as Error).message}.`,
      );
      return [];
    }
  });
  if (isAnyMissed && options.updateBaseline)
    throw new UserError(
      'The baseline is not updated, because it would lose the findings of what could not be read.',
    );
  const findings = onlyNew(warnings);
  const results: Results = {
    findings,
    gaps: problems.map((message) => ({ message })),
    scope: `${counted(files.length, 'file')} linted${options.fix ? `, ${fixed} fixed` : ''}`,
  };
  print(options.format, results);
  if (findings.length > 0) return 1;
  return strictCode(problems.length > 0 ? 2 : 0, results, options);
}
