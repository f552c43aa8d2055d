import { readFileSync, statSync } from 'node:fs';
import { dirname, relative, resolve, sep } from 'node:path';
import * as v from 'valibot';
import { UserError } from '../errors/user-error';
import { checkWritable, writeWhole } from '../files/write';
import { counted } from '../findings/units';
import type { Finding } from '../findings/verdict';
import { groupBy } from '../groups';
import { withoutMark } from '../source/location';
import { say } from './say';

export const BASELINE_VERSION = 1;

const entry = v.object({ kind: v.string(), file: v.string(), code: v.string() });
const schema = v.object({
  streamscopeBaseline: v.literal(BASELINE_VERSION),
  findings: v.array(entry),
});
type Entry = v.InferOutput<typeof entry>;

export interface BaselineOptions {
  baseline?: string;
  updateBaseline?: boolean;
}

/** Leaves only the findings that a baseline does not accept. */
export type FindingFilter = <F extends Finding>(findings: F[]) => F[];

/** A finding is known by its code and not by its line number, so that it may move. */
function entryOf({ kind, location, excerpt }: Finding, baseline: string): Entry {
  const code = excerpt?.lines[location.line - excerpt.firstLine] ?? '';
  return {
    kind,
    file: relative(dirname(resolve(baseline)), location.file)
      .split(sep)
      .join('/'),
    code: code.replace(/\s+/g, ' ').trim(),
  };
}

const keyOf = ({ kind, file, code }: Entry): string =>
  JSON.stringify([file, kind, code.replaceAll(' ', '')]);

function read(file: string): Entry[] {
  let data: { streamscopeBaseline?: unknown } | null;
  try {
    data = JSON.parse(withoutMark(readFileSync(file, 'utf8'))) as typeof data;
  } catch (error) {
    const isMissing = (error as NodeJS.ErrnoException).code === 'ENOENT';
    throw new UserError(
      isMissing
        ? `There is no baseline '${file}'. Make it with --update-baseline.`
        : `Cannot read the baseline '${file}': ${(error as Error).message}`,
    );
  }
  if (Number(data?.streamscopeBaseline) > BASELINE_VERSION)
    throw new UserError(
      `The baseline '${file}' is from a newer Streamscope. Update Streamscope to use it.`,
    );
  const parsed = v.safeParse(schema, data);
  if (!parsed.success) throw new UserError(`'${file}' is not a Streamscope baseline.`);
  return parsed.output.findings;
}

/** One with merge conflicts may be replaced, but not some other file that was named by mistake. */
function checkReplaceable(file: string): void {
  checkWritable(file);
  const isFile = statSync(file, { throwIfNoEntry: false })?.isFile();
  const text = isFile ? readFileSync(file, 'utf8') : '';
  if (text.trim() && !text.includes('"streamscopeBaseline"'))
    throw new UserError(`'${file}' is not a Streamscope baseline, so it is not replaced.`);
}

/** Writes all of the findings to the baseline, so that none is new. */
function acceptAll(baseline: string): FindingFilter {
  checkReplaceable(baseline);
  return (findings) => {
    const entries = findings.map((finding) => entryOf(finding, baseline));
    entries.sort((a, b) => (keyOf(a) < keyOf(b) ? -1 : 1));
    const content = { streamscopeBaseline: BASELINE_VERSION, findings: entries };
    writeWhole(baseline, `${JSON.stringify(content, null, 2)}\n`);
    return [];
  };
}

/** Each entry accepts one finding, so a second copy of a known leak is new. */
function acceptListed(baseline: string): FindingFilter {
  const unused = groupBy(read(baseline), keyOf);
  return (findings) =>
    findings.filter((finding) => {
      const entry = unused.get(keyOf(entryOf(finding, baseline)))?.pop();
      return entry === undefined;
    });
}

/** Reads the baseline now, so that a bad one fails before a long run. */
export function openBaseline({ baseline, updateBaseline }: BaselineOptions): FindingFilter {
  if (!baseline && updateBaseline) throw new UserError('--update-baseline needs --baseline FILE.');
  if (!baseline) return (findings) => findings;
  const onlyNew = updateBaseline ? acceptAll(baseline) : acceptListed(baseline);
  return (findings) => {
    const fresh = onlyNew(findings);
    const accepted = findings.length - fresh.length;
    if (accepted > 0) say(`${counted(accepted, 'finding')} accepted by ${baseline}`);
    return fresh;
  };
}
