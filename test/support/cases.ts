import assert from 'node:assert/strict';
import { execute, watchCommand } from './cli';
import { workspace } from './workspace';

/** Most cases only wait on timers, so several run at once. */
const AT_ONCE = 4;

export interface Case {
  /**
   * A line that ends in `// KIND` must get that finding, and no other line may get any.
   *
   * With no such line the program is sound, and must be shown to have been watched: it has no gap,
   * and a subscription was seen on each line that plainly subscribes or ends in `// seen`. A line
   * that ends in `// unseen` is excused. If no line subscribes, a stream must have been seen.
   */
  source: string;
  message?: RegExp;
  /** The gaps that the run must report. A sound program has none unless they are given here. */
  gaps?: RegExp[];
  /** Why there is nothing to see, for a case that only compares watched and unwatched behaviour. */
  unseen?: string;
  name?: string;
  command?: string[];
  files?: Record<string, string>;
}

type Watched = Awaited<ReturnType<typeof watchCommand>>;

interface Line {
  text: string;
  number: number;
}

const FINDING_MARK =
  /\/\/ (pile-up|outlived-owner|orphaned-source|buffer-growth|stalled|uncaught-error)$/;
const SUBSCRIBING_CALL = /\.(?:listen|subscribe|on|once|addListener|addEventListener)\(/;
/** A server's `listen` takes a port, and subscribes to nothing. */
const SERVER_LISTEN = /\.listen\(\d/;

function linesOf(text: string): Line[] {
  return text.split('\n').map((each, index) => ({ text: each, number: index + 1 }));
}

function markedVerdicts(lines: Line[]): string[] {
  return lines.flatMap(({ text, number }) => {
    const mark = FINDING_MARK.exec(text);
    return mark ? [`${mark[1]} ${number}`] : [];
  });
}

function mustBeSeen({ text }: Line): boolean {
  if (text.endsWith('// seen')) return true;
  if (text.endsWith('// unseen')) return false;
  return SUBSCRIBING_CALL.test(text) && !SERVER_LISTEN.test(text);
}

function assertSeen({ seen, totals }: Watched, file: string, lines: Line[]): void {
  const subscribing = lines.filter(mustBeSeen);
  const missed = subscribing.filter(({ number }) => !seen.hasSubscription(file, number));
  assert.deepEqual(missed, [], 'No subscription was seen on these lines. See `Case.source`.');
  const hasStream = lines.some(({ number }) => seen.hasStream(file, number));
  assert.ok(totals.listened > 0 || hasStream, 'Nothing was seen. See `Case.unseen`.');
}

function assertGaps({ gaps }: Watched, expected: RegExp[]): void {
  const messages = gaps.map(({ message }) => message);
  assert.equal(messages.length, expected.length, `The gaps were: ${JSON.stringify(messages)}`);
  expected.forEach((pattern, index) => assert.match(messages[index], pattern));
}

async function check(testCase: Case, prelude: string): Promise<void> {
  const { source, message, gaps, unseen, files } = testCase;
  const { name = 'main.mjs', command = ['node', name] } = testCase;
  const cwd = workspace({ ...files, [name]: prelude + source });
  const [plain, watched] = await Promise.all([
    execute(command, { cwd }),
    watchCommand(command, cwd),
  ]);

  const lines = linesOf(prelude + source);
  const expected = markedVerdicts(lines);
  assert.deepEqual(watched.verdicts.sort(), expected.sort(), watched.stderr);
  assert.deepEqual(
    [watched.code, watched.stdout],
    [plain.code, plain.stdout],
    'The program behaved differently when watched.',
  );
  assert.doesNotMatch(watched.stderr, /probe failed|SyntaxError|ReferenceError/);
  if (message) assert.match(watched.findings[0].message, message);

  const isSound = expected.length === 0;
  const ownLines = lines.slice(linesOf(prelude).length - 1);
  if (isSound && !unseen) assertSeen(watched, name, ownLines);
  if (gaps) assertGaps(watched, gaps);
  else if (isSound && !unseen) assertGaps(watched, []);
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
  const runs: Promise<void>[] = [];

  function start(index: number): void {
    runs[index] ??= check(all[index], prelude);
    // A run that starts ahead of its test may fail before that test awaits it.
    runs[index].catch(() => {});
  }

  Object.keys(cases).forEach((title, index) =>
    it(title, () => {
      const end = Math.min(all.length, index + atOnce);
      for (let ahead = index; ahead < end; ahead++) start(ahead);
      return runs[index];
    }),
  );
}
