// Vitest cleans up after a test in four places, and `afterEach` is only the first of them.
import type { LeakError } from '../leak-error';
import { HOOK_TIMEOUT_MS, TestRuns, type TestRun } from '../test-runs';

interface Suite {
  /** A file has none, and neither has a suite at its top level. */
  readonly suite?: Suite;
  readonly file: Suite;
}

interface Test extends Suite {
  readonly id: string;
  readonly name: string;
  readonly meta: object;
  readonly fails?: boolean;
  readonly result: { state: string; errors?: object[] };
}

interface TestContext {
  readonly task: Test;
  onTestFinished(run: () => Promise<void>, timeout: number): void;
}

interface SuiteHooks {
  readonly beforeAll: unknown[];
  readonly afterAll: unknown[];
  readonly beforeEach: ((context: TestContext) => void)[];
  /** From vitest 4.1. */
  readonly aroundEach?: ((runTest: () => Promise<void>, context: TestContext) => Promise<void>)[];
  readonly aroundAll?: unknown[];
}

type GetHooks = (suite: Suite) => SuiteHooks;

/** What vitest keeps on the global object, with or without its `globals` option. */
export interface Vitest {
  readonly api: {
    beforeAll(run: () => Promise<unknown>, timeout: number): void;
    readonly vi: { importActual(id: 'vitest/suite'): Promise<{ getHooks: GetHooks }> };
    /** From vitest 4.1. */
    readonly TestRunner?: { readonly getSuiteHooks: GetHooks };
  };
  readonly worker: {
    /** While a `beforeAll` runs, its suite. */
    readonly current: Suite;
    readonly rpc: { onTaskUpdate(tasks: unknown[], events: unknown[]): Promise<void> };
  };
}

export function findVitest(): Vitest | undefined {
  const api = Reflect.get(globalThis, '__vitest_index__') as Vitest['api'] | undefined;
  const worker = Reflect.get(globalThis, '__vitest_worker__') as Vitest['worker'] | undefined;
  return api && worker && { api, worker };
}

async function findGetHooks({ api }: Vitest): Promise<GetHooks> {
  if (api.TestRunner) return api.TestRunner.getSuiteHooks;
  // Only vitest's own loader finds the right copy of this entry in each of its pools.
  const { getHooks } = await api.vi.importActual('vitest/suite');
  return getHooks;
}

function suitesAround({ suite, file }: Suite): Suite[] {
  return suite && suite !== file ? [suite, ...suitesAround(suite)] : [file];
}

/** Judges the tests of one file. */
class VitestFile {
  /** The suites in which `failOnLeaks` was called, and how often. Each call adds a `beforeAll`. */
  private readonly checked = new Map<Suite, number>();
  private readonly runs = new TestRuns();
  private readonly begun = new Map<Test, TestRun>();
  private readonly failedLate: Test[] = [];

  constructor(
    private readonly vitest: Vitest,
    private readonly getHooks: GetHooks,
    file: Suite,
  ) {
    // These come before the file's own hooks, and before its fixtures are made.
    const { beforeEach, aroundEach } = getHooks(file);
    beforeEach.unshift((context) => this.beforeTest(context));
    if (!aroundEach?.length) return;
    aroundEach.unshift((runTest, { task }) => {
      this.begin(task);
      return runTest();
    });
  }

  check(suite: Suite): void {
    this.checked.set(suite, (this.checked.get(suite) ?? 0) + 1);
  }

  async afterSuite(): Promise<void> {
    await this.runs.judgePostponed();
    this.runs.noteUnjudged();
    const updates = this.failedLate.splice(0).map(({ id, result, meta }) => [id, result, meta]);
    if (updates.length > 0) await this.vitest.worker.rpc.onTaskUpdate(updates, []);
  }

  private begin(test: Test): TestRun | undefined {
    if (!suitesAround(test).some((suite) => this.checked.has(suite))) return undefined;
    const run = this.begun.get(test) ?? this.runs.begin({ title: test.name });
    this.begun.set(test, run);
    return run;
  }

  private beforeTest({ task, onTestFinished }: TestContext): void {
    const run = this.begin(task);
    // These callbacks run after all other clean-up, and the first to be added runs last.
    if (run) onTestFinished(() => this.afterTest(task, run), HOOK_TIMEOUT_MS);
  }

  private async afterTest(test: Test, run: TestRun): Promise<void> {
    this.begun.delete(test);
    if (test.result.state !== 'pass' || test.fails) return this.runs.abandon(run);
    if (!suitesAround(test).some((suite) => this.mayCleanUp(suite))) return this.runs.judge(run);
    this.runs.postpone(run, (error) => this.failLate(test, error));
  }

  /** A `beforeAll` may have returned a clean-up. */
  private mayCleanUp(suite: Suite): boolean {
    const { beforeAll, afterAll, aroundEach = [], aroundAll = [] } = this.getHooks(suite);
    const hooks = [...beforeAll, ...afterAll, ...aroundEach, ...aroundAll];
    return hooks.length > (this.checked.get(suite) ?? 0);
  }

  private failLate(test: Test, { name, message, stack }: LeakError): void {
    test.result.state = 'fail';
    test.result.errors = [{ name, message, stack }];
    this.failedLate.push(test);
  }
}

const files = new WeakMap<Suite, VitestFile>();

/** Judges the tests of the suite that is being defined. */
export function checkVitestSuite(vitest: Vitest): void {
  vitest.api.beforeAll(async () => {
    const suite = vitest.worker.current;
    const getHooks = await findGetHooks(vitest);
    const known = files.get(suite.file);
    const file = known ?? new VitestFile(vitest, getHooks, suite.file);
    files.set(suite.file, file);
    file.check(suite);
    // What a `beforeAll` returns runs after each `afterAll`.
    return () => file.afterSuite();
  }, HOOK_TIMEOUT_MS);
}
