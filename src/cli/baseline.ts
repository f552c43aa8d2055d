import { readFileSync, writeFileSync } from 'node:fs';
import { dirname, relative, resolve, sep } from 'node:path';
import * as v from 'valibot';
import { UserError } from '../errors/user-error';
import { counted } from '../findings/units';
import type { Finding } from '../findings/verdict';
import { withoutMark } from '../source/location';
import { say } from './say';
import { checkWritable } from './writable';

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
  const text = readFileSync(file, 'utf8');
  if (text.trim() && !text.includes('"streamscopeBaseline"'))
    throw new UserError(`'${file}' is not a Streamscope baseline, so it is not replaced.`);
}

/** Reads the baseline now, so that a bad one fails before a long run. The function that it returns leaves only the new findings. */
export function openBaseline({
  baseline,
  updateBaseline,
}: BaselineOptions): <F extends Finding>(findings: F[]) => F[] {
  if (!baseline && updateBaseline) throw new UserError('--update-baseline needs --baseline FILE.');
  if (!baseline) return (findings) => findings;
  if (updateBaseline) checkReplaceable(baseline);
  const accepted = new Map<string, number>();
  for (const key of updateBaseline ? [] : read(baseline).map(keyOf))
    accepted.set(key, (accepted.get(key) ?? 0) + 1);
  return (findings) => {
    if (updateBaseline) {
      const entries = findings
        .map((each) => entryOf(each, baseline))
        .sort((a, b) => (keyOf(a) < keyOf(b) ? -1 : 1));
      writeFileSync(
        baseline,
        `${JSON.stringify({ streamscopeBaseline: BASELINE_VERSION, findings: entries }, null, 2)}\n`,
      );
    }
    const fresh = updateBaseline
      ? []
      : findings.filter((each) => {
          const key = keyOf(entryOf(each, baseline));
          const left = accepted.get(key) ?? 0;
          accepted.set(key, left - 1);
          return left <= 0;
        });
    if (fresh.length < findings.length)
      say(`${counted(findings.length - fresh.length, 'finding')} accepted by ${baseline}`);
    return fresh;
  };
}
