import { startWatching } from './node-realm';
import { eachHooks } from './runners/by-hooks';
import { JestFile, findJest } from './runners/jest';
import { beforeMochaSuite, isMochaContext } from './runners/mocha';
import { checkVitestSuite, findVitest } from './runners/vitest';
import { TestRuns, type TestRun } from './test-runs';

/** A test runner's two hooks. */
export interface Hooks {
  /** Has `run` called before each test. */
  beforeEach(run: () => void): unknown;
  /** Has `run` called and awaited after each test. */
  afterEach(run: () => Promise<void>): unknown;
}

/** The checks of `startLeakCheck` that have not ended, oldest first. */
const openChecks: TestRun[] = [];
let checks: TestRuns | undefined;

/** For a runner with no such hooks. Call it before a test, and await the function that it returns after the test. */
export function startLeakCheck(): () => Promise<void> {
  checks ??= new TestRuns();
  const runs = checks;
  // An open check is taken to enclose this one. It may also be that of a test which threw.
  const run = runs.begin({}, openChecks.at(-1));
  openChecks.push(run);
  return async () => {
    const index = openChecks.indexOf(run);
    // If a later check is still open, the two did not nest after all.
    const overlapping = index < 0 ? [] : openChecks.slice(index);
    if (overlapping.length > 1) for (const each of overlapping) each.isConcurrent = true;
    if (index >= 0) openChecks.splice(index, 1);
    await runs.judge(run);
    runs.noteUnjudged();
  };
}

function beforeSuite(this: unknown): void {
  if (isMochaContext(this)) beforeMochaSuite(this);
}

/** Hooks that the user has written, say to leave some tests out, must be used as they are. */
function areRunnersOwn(hooks: Hooks, runner: object): boolean {
  const { beforeEach } = runner as Partial<Hooks>;
  return !beforeEach || !hooks.beforeEach || hooks.beforeEach === beforeEach;
}

/** In jest, each file has its own copy of this module. */
let jestFile: JestFile | undefined;

/** Fails each later test that leaks. Without an argument it uses the runner's global `beforeEach` and `afterEach`. */
export function failOnLeaks(hooks: Hooks = globalThis as unknown as Hooks): void {
  startWatching();
  const jest = findJest();
  if (jest && areRunnersOwn(hooks, globalThis)) {
    jestFile ??= new JestFile(jest);
    return jestFile.checkCurrentBlock();
  }
  const vitest = findVitest();
  if (vitest && areRunnersOwn(hooks, vitest.api)) return checkVitestSuite(vitest);

  if (typeof hooks.beforeEach !== 'function' || typeof hooks.afterEach !== 'function') {
    throw new TypeError(
      "failOnLeaks needs the runner's hooks, which are not global here. Call failOnLeaks({ beforeEach, afterEach }).",
    );
  }
  const { before } = globalThis as { before?: (run: () => void) => void };
  if (typeof before === 'function') before(beforeSuite);
  const { beforeEach, afterEach } = eachHooks();
  hooks.beforeEach(beforeEach);
  hooks.afterEach(afterEach);
}

/** Mocha calls this for `--require streamscope/testing`. */
export function mochaHooks(): object {
  return { beforeAll: beforeSuite, ...eachHooks() };
}
