import { UserError } from '../errors/user-error';
import { writeWhole } from '../files/write';
import type { Gap } from '../findings/gap';
import { counted } from '../findings/units';
import { groupBy } from '../groups';
import { fixText } from '../lint/fixes';
import { isMinified } from '../lint/languages';
import { lintText, type Linted, type Warning } from '../lint/lint';
import { RULES } from '../lint/rules';
import { filesUnder, type Listing } from '../project/files';
import { Projects } from '../project/projects';
import { readSource, type SourceText } from '../project/source-text';
import type { Results } from '../report/results';
import { locationKey } from '../source/location';
import { openBaseline, type BaselineOptions } from './baseline';
import { print, type Format } from './print';
import { say } from './say';
import { strictCode, type StrictOptions } from './strict';

export interface LintOptions extends BaselineOptions, StrictOptions {
  format: Format;
  fix?: boolean;
}

const TO_IGNORE = "add it to 'ignore' in streamscope.config.json";

/** What a number of files came to. */
interface Tally {
  readonly warnings: Warning[];
  readonly gaps: Gap[];
  linted: number;
  fixed: number;
  /** Warnings with a fix that is applied only by hand. */
  offered: number;
  isAnyUnread: boolean;
  isAnyUnwritten: boolean;
}

function gapsOf({ files, skipped, unreadable }: Listing): Gap[] {
  const gaps = unreadable.map(({ path, reason }) => `Cannot read '${path}': ${reason}.`);
  for (const [reason, [first, ...others]] of groupBy(skipped, (each) => each.reason)) {
    const more = others.length > 0 ? ` and ${counted(others.length, 'other')}` : '';
    gaps.push(`Skipped '${first?.path}'${more}: ${reason}. Check it by a run, or ${TO_IGNORE}.`);
  }
  if (files.size === 0 && gaps.length === 0) {
    gaps.push('No file was linted. Name a folder with code that is not ignored.');
  }
  return gaps.map((message) => ({ message }));
}

function fixFile(
  file: string,
  { text, encode }: SourceText,
  projects: Projects,
  tally: Tally,
): Linted {
  const mended = fixText(file, text, projects.for(file));
  try {
    if (mended.text !== text) writeWhole(file, encode(mended.text));
  } catch (error) {
    say(`${(error as Error).message} It is left as it was.`);
    tally.isAnyUnwritten = true;
    return lintText(file, text, projects.for(file));
  }
  tally.fixed += mended.fixed;
  tally.offered += mended.warnings.filter((warning) => warning.fixes().length > 0).length;
  return mended;
}

function lintFile(file: string, projects: Projects, tally: Tally, shouldFix: boolean): void {
  // A mistake in the configuration ends the command, so it is read outside the `try`.
  const project = projects.for(file);
  try {
    const source = readSource(file);
    if (isMinified(source.text)) {
      tally.gaps.push({
        message: `Skipped '${file}': it is minified. Lint its sources, and ${TO_IGNORE}.`,
      });
      return;
    }
    const { warnings, syntaxError } = shouldFix
      ? fixFile(file, source, projects, tally)
      : lintText(file, source.text, project);
    // Without its fixes, a warning does not keep the file's tree alive.
    for (const { fixes: _fixes, ...warning } of warnings) tally.warnings.push(warning);
    tally.linted++;
    if (!syntaxError) return;
    const message = `Cannot parse all of this file: ${syntaxError.message} Mend it, or ${TO_IGNORE}.`;
    tally.gaps.push({ message, location: syntaxError.location });
  } catch (error) {
    const reason =
      error instanceof RangeError ? 'it is nested too deeply' : (error as Error).message;
    tally.gaps.push({
      message: `Cannot lint '${file}': ${reason}. If it is generated, ${TO_IGNORE}.`,
    });
    tally.isAnyUnread = true;
  }
}

function scopeOf({ linted, fixed, offered }: Tally, shown: Warning[], shouldFix: boolean): string {
  const parts = [`${counted(linted, 'file')} linted`];
  const hints = shown.filter(({ level }) => level === 'hint').length;
  if (hints > 0) parts.push(`${counted(hints, 'hint')} among the findings`);
  if (shouldFix) parts.push(`${fixed} fixed`);
  if (offered > 0) parts.push(`${offered} with a fix to choose in the editor`);
  return parts.join(', ');
}

/** Returns the exit code. */
export function lint(paths: string[], options: LintOptions): number {
  const { format, fix = false, updateBaseline } = options;
  const onlyNew = openBaseline(options);
  const projects = new Projects();
  const listing = filesUnder(paths, projects.configs);
  const isAnyMissing = listing.unreadable.length > 0;
  const tally: Tally = {
    warnings: [],
    gaps: gapsOf(listing),
    linted: 0,
    fixed: 0,
    offered: 0,
    isAnyUnread: isAnyMissing,
    isAnyUnwritten: false,
  };
  for (const file of listing.files) lintFile(file, projects, tally, fix);

  const { gaps } = tally;
  const isBaselineAtRisk = tally.isAnyUnread && updateBaseline;
  // The other formats go to a file, where nobody would see the gaps.
  if (format !== 'text' || isBaselineAtRisk) {
    for (const { message, location } of gaps)
      say(location ? `${locationKey(location)}: ${message}` : message);
  }
  if (isBaselineAtRisk) {
    throw new UserError(
      'The baseline is not updated, because it would lose the findings of what could not be read.',
    );
  }
  const findings = onlyNew(tally.warnings);
  const results: Results = {
    findings,
    gaps,
    scope: scopeOf(tally, findings, fix),
    rules: RULES,
  };
  print(format, results);
  if (tally.isAnyUnwritten) return 2;
  if (results.findings.length > 0) return 1;
  return strictCode(isAnyMissing ? 2 : 0, results, options);
}
