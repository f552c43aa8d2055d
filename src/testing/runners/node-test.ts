// A test's context in node:test tells neither its parent nor its suite's hooks. The runner's own
// objects do, and a running hook is the current async resource.
import { executionAsyncResource, type AsyncResource } from 'node:async_hooks';
import { LeakError, joinErrors } from '../leak-error';
import { nodeRequire } from '../node-realm';
import { TestRuns, type TestRun } from '../test-runs';

/** The `t` that a test is given. */
export interface TestContext {
  readonly name: string;
  readonly signal: AbortSignal;
  after(run: () => Promise<void>): void;
}

/** A test, a suite, a hook or the root. */
interface Test extends AsyncResource {
  readonly name: string;
  readonly parent: Test | null;
  /** Of a hook: what it was added to. */
  readonly parentTest?: Test | null;
  readonly subtests: Test[];
  readonly signal: AbortSignal;
  readonly startTime: bigint;
  readonly passed: boolean;
  readonly skipped: boolean;
  readonly hooks: { readonly after: Test[]; readonly beforeEach: Test[] };
}

export function isNodeTestContext(value: unknown): value is TestContext {
  const context = value as Partial<TestContext> | undefined;
  return typeof context?.after === 'function' && context.signal !== undefined;
}

function findTest(within: Test, signal: AbortSignal): Test | undefined {
  for (const test of within.subtests) {
    const found = test.signal === signal ? test : findTest(test, signal);
    if (found) return found;
  }
  return undefined;
}

function ancestorsOf(test: Test | undefined): Test[] {
  return test?.parent ? [test.parent, ...ancestorsOf(test.parent)] : [];
}

function addAfterHook(suite: Test, hook: () => unknown): void {
  const { after } = nodeRequire('node:test') as typeof import('node:test');
  suite.runInAsyncScope(after, undefined, hook);
}

/** Node 22 reports a failed hook of a suite, and still exits with 0 unless the file fails too. */
function failFile(suite: Test): void {
  process.exitCode = 1;
  const root = ancestorsOf(suite).at(-1);
  if (!root) return;
  addAfterHook(root, () => {
    throw new LeakError(`A test in '${suite.name}' leaks.`);
  });
}

// Taken now, because the tests may fake the clock later.
const { bigint: nanoseconds } = process.hrtime;

/** Judges the tests of one process. */
export class NodeTests {
  private readonly runs = new TestRuns();
  private readonly begun = new WeakMap<AbortSignal, { run: TestRun; test: Test | undefined }>();
  private readonly ending = new WeakSet<TestRun>();
  /** The tests that wait for the `after` hooks of each suite or parent. */
  private readonly postponed = new WeakMap<Test, { runs: TestRun[]; errors: Error[] }>();

  constructor() {
    process.once('exit', () => this.runs.noteUnjudged());
  }

  beforeTest({ name, signal }: TestContext): void {
    if (this.begun.has(signal)) return;
    const hook = executionAsyncResource() as Test;
    const test = hook.parentTest ? findTest(hook.parentTest, signal) : undefined;
    const parent = ancestorsOf(test).find((each) => this.begun.has(each.signal));
    // A source that an earlier hook has made for this test must count as the test's.
    const isLate = test !== undefined && test.parent?.hooks.beforeEach[0] !== hook;
    const ageMs = isLate ? Number(nanoseconds() - test.startTime) / 1e6 + 1 : 0;
    const run = this.runs.begin(
      { title: name, file: process.argv[1], ageMs },
      parent && this.begun.get(parent.signal)?.run,
    );
    this.begun.set(signal, { run, test });
    // This comes at the end of every test. No `afterEach` runs for one that skips itself.
    signal.addEventListener('abort', () => this.runs.abandon(run));
  }

  /** A test's `after` hooks run after each `afterEach`, and one that is added now is the last. */
  afterTest(context: TestContext): void {
    const { run, test } = this.begun.get(context.signal) ?? {};
    if (!run || this.ending.has(run)) return;
    this.ending.add(run);
    context.after(() => this.afterCleanUp(run, test));
  }

  private async afterCleanUp(run: TestRun, test: Test | undefined): Promise<void> {
    if (test && (!test.passed || test.skipped)) return this.runs.abandon(run);
    const lastToCleanUp = ancestorsOf(test).findLast(({ hooks }) => hooks.after.length > 0);
    if (!lastToCleanUp) return this.runs.judge(run);

    const fail = (error: Error): unknown => this.postponedTo(lastToCleanUp).errors.push(error);
    if (this.runs.postpone(run, fail)) this.postponedTo(lastToCleanUp).runs.push(run);
  }

  /** A test that has been reported cannot fail any more, so the suite fails in its name. */
  private postponedTo(suite: Test): { runs: TestRun[]; errors: Error[] } {
    const known = this.postponed.get(suite);
    if (known) return known;
    const postponed = { runs: [], errors: [] };
    this.postponed.set(suite, postponed);
    addAfterHook(suite, async () => {
      await this.runs.judgePostponed(postponed.runs);
      if (postponed.errors.length === 0) return;
      failFile(suite);
      throw joinErrors(postponed.errors);
    });
    return postponed;
  }
}
