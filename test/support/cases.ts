import assert from 'node:assert/strict';
import { execute, watchCommand } from './cli';
import { workspace } from './workspace';

/** Most cases only wait on timers, so several run at once. */
const AT_ONCE = 4;

export interface Case {
  /** A line that ends in `// KIND` must get that finding, and no other line may get any. */
  source: string;
  message?: RegExp;
  name?: string;
  command?: string[];
  files?: Record<string, string>;
}

const MARK = /\/\/ (pile-up|outlived-owner|orphaned-source|buffer-growth|stalled|uncaught-error)$/;

async function check(
  { source, message, name = 'main.mjs', command = ['node', name], files }: Case,
  prelude: string,
) {
  const text = prelude + source;
  const cwd = workspace({ ...files, [name]: text });
  const [plain, watched] = await Promise.all([
    execute(command, { cwd }),
    watchCommand(command, cwd),
  ]);
  const expected = text
    .split('\n')
    .flatMap((line, index) => (MARK.test(line) ? [`${MARK.exec(line)[1]} ${index + 1}`] : []));
  assert.deepEqual(watched.verdicts.sort(), expected.sort(), watched.stderr);
  assert.deepEqual(
    [watched.code, watched.stdout],
    [plain.code, plain.stdout],
    'The program behaved differently when watched.',
  );
  assert.doesNotMatch(watched.stderr, /probe failed|SyntaxError|ReferenceError/);
  if (message) assert.match(watched.findings[0].message, message);
}

/** One test for each program: it is judged as marked, and behaves the same watched and unwatched. */
export function judges(
  prelude: string,
  cases: Record<string, Case | string>,
  { atOnce = AT_ONCE, ...defaults }: Partial<Case> & { atOnce?: number } = {},
) {
  const all = Object.values(cases).map((each) => ({
    ...defaults,
    ...(typeof each === 'string' ? { source: each } : each),
  }));
  const runs = [];
  Object.keys(cases).forEach((title, index) =>
    it(title, () => {
      for (let at = index; at < Math.min(all.length, index + atOnce); at++)
        (runs[at] ??= check(all[at], prelude)).catch(() => {});
      return runs[index];
    }),
  );
}
