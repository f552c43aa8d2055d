// Mocha runs the root suite's hooks in the order of their definition. Ours are added when the run
// has begun, so that they come after those of every test file.
import { HOOK_TIMEOUT_MS, TestRuns, type TestRun } from '../test-runs';

interface Suite {
  readonly parent?: Suite;
  afterEach(title: string, run: () => Promise<void>): void;
  afterAll(title: string, run: () => Promise<void>): void;
  beforeEach(title: string, run: (this: MochaContext) => void): void;
  getHooks(name: 'beforeEach' | 'afterEach' | 'afterAll'): Runnable[];
}

/** A test or a hook. */
interface Runnable {
  readonly type: string;
  readonly title: string;
  readonly file?: string;
  readonly parent: Suite;
  readonly state?: string;
  timeout(ms: number): void;
  emit(event: 'error', error: unknown): void;
}

/** The `this` of a hook. */
export interface MochaContext {
  /** The hook itself. */
  readonly test: Runnable;
  readonly currentTest?: Runnable;
}

export function isMochaContext(value: unknown): value is MochaContext {
  const hook = (value as Partial<MochaContext> | undefined)?.test;
  return hook?.type === 'hook' && typeof hook.parent?.getHooks === 'function';
}

const HOOK_TITLE = 'streamscope';

function suitesAround({ parent }: Runnable | Suite): Suite[] {
  return parent ? [parent, ...suitesAround(parent)] : [];
}

/** Judges the tests under one root suite. */
class MochaRun {
  /** The suites in which `failOnLeaks` was called. */
  readonly checked = new Set<Suite>();
  private readonly runs = new TestRuns();
  private readonly lastHook: Runnable | undefined;
  private current: { test: Runnable; run: TestRun } | undefined;

  /** Unless `isBeforeTests`, mocha is going through its list of hooks, whose order must then stay. */
  constructor(root: Suite, isBeforeTests: boolean) {
    const beforeTest = this.beforeTest.bind(this);
    root.beforeEach(HOOK_TITLE, function () {
      beforeTest(this.currentTest);
    });
    root.afterEach(HOOK_TITLE, () => this.afterTest());
    root.afterAll(HOOK_TITLE, async () => {
      await this.runs.judgePostponed();
      this.runs.noteUnjudged();
    });
    this.lastHook = root.getHooks('afterAll').at(-1);
    this.lastHook?.timeout(HOOK_TIMEOUT_MS);
    root.getHooks('afterEach').at(-1)?.timeout(HOOK_TIMEOUT_MS);
    // A source that one of the suite's own hooks makes must count as the test's.
    const firstHooks = root.getHooks('beforeEach');
    if (isBeforeTests) firstHooks.unshift(...firstHooks.splice(-1));
  }

  beforeTest(test: Runnable | undefined): void {
    if (!test || test === this.current?.test) return;
    // A hook that throws keeps the later ones from running.
    if (this.current) this.runs.abandon(this.current.run);
    const isChecked = suitesAround(test).some((suite) => this.checked.has(suite));
    const { title, file } = test;
    this.current = isChecked ? { test, run: this.runs.begin({ title, file }) } : undefined;
  }

  private async afterTest(): Promise<void> {
    if (!this.current) return;
    const { test, run } = this.current;
    this.current = undefined;
    if (test.state !== 'passed') return this.runs.abandon(run);

    // This fails the test. A hook that throws would skip all later tests instead.
    const fail = (error: unknown): void => test.emit('error', error);
    const hooks = suitesAround(test).flatMap((suite) => suite.getHooks('afterAll'));
    if (hooks.some((hook) => hook !== this.lastHook)) this.runs.postpone(run, fail);
    else await this.runs.judge(run).catch(fail);
  }
}

const mochaRuns = new WeakMap<Suite, MochaRun>();

function check({ test: hook }: MochaContext, isBeforeTests: boolean): MochaRun {
  const root = suitesAround(hook).at(-1) as Suite;
  const run = mochaRuns.get(root) ?? new MochaRun(root, isBeforeTests);
  mochaRuns.set(root, run);
  run.checked.add(hook.parent);
  return run;
}

/** For a `before` hook. It has the tests of that hook's suite judged. */
export function beforeMochaSuite(context: MochaContext): void {
  check(context, true);
}

/** For a `beforeEach` hook. It does the same where no `before` could be added. */
export function beforeMochaTest(context: MochaContext): void {
  check(context, false).beforeTest(context.currentTest);
}
