import assert from 'node:assert/strict';
import { SLOW_MS, VITEST_3, VITEST_4, assertEndsAsTitled, runTests } from '../projects';
import * as suites from '../suites';

const CHECK = "import { failOnLeaks } from 'streamscope/testing';\nfailOnLeaks();\n";
const JSDOM = '// @vitest-environment jsdom\n';

function configured(config: object = {}) {
  const test = { globals: true, setupFiles: ['./setup.mjs'], maxWorkers: 2, ...config };
  return {
    'vitest.config.mjs': `export default ${JSON.stringify({ test })};`,
    'setup.mjs': CHECK,
  };
}

/** It needs neither globals nor a set-up file. Its types shift the lines of the compiled code. */
const VITEST_ONLY = `
import { afterEach, beforeAll, beforeEach, describe, onTestFinished, test } from 'vitest';
import { EventEmitter } from 'node:events';
import { failOnLeaks } from 'streamscope/testing';
interface Stop {
  (): void;
}
failOnLeaks({ beforeEach, afterEach });
const bus = new EventEmitter();
function listen(): Stop {
  const listener = () => {};
  bus.on('change', listener);
  return () => { bus.off('change', listener); };
}
test('cleans up in onTestFinished', () => { onTestFinished(listen()); });
describe('each', () => {
  beforeEach(() => listen());
  test('has a hook that returns its clean-up', () => {});
});
describe('all', () => {
  beforeAll(() => () => { bus.removeAllListeners('shared'); });
  test('shares until the clean-up of beforeAll', () => { bus.on('shared', () => {}); });
});
describe('fixtures', () => {
  const it = test.extend({
    listening: async ({}, use) => {
      const stop = listen();
      await use(new EventEmitter());
      stop();
    },
  });
  it('has a fixture that cleans up', ({ listening }) => { listening.on('x', () => {}); });
});
test('skips itself', ({ skip }) => { bus.on('x', () => {}); skip(); });
test.fails('is meant to fail', () => { bus.on('x', () => {}); throw new Error('as meant'); });
test('leaks in TypeScript', () => { bus.on('x', () => {}); }); // leak
`;

const LAZY = `
import { emitter } from './emitter.mjs';
it('is the first to import a module', async () => { await import('./service.mjs'); });
`;

const LAZY_MODULES = {
  'emitter.mjs': "import Emitter from 'node:events';\nexport const emitter = new Emitter();",
  'service.mjs': `
import { emitter } from './emitter.mjs';
class Service {
  constructor() { emitter.on('change', () => {}); }
}
export const service = new Service();
`,
};

const CONCURRENT = `
import { it } from 'vitest';
import { Subject } from 'rxjs';
const bus = new Subject();
const hold = async (ms) => {
  const subscription = bus.subscribe();
  await new Promise((resolve) => setTimeout(resolve, ms));
  subscription.unsubscribe();
};
it.concurrent('is quick', () => hold(1));
it.concurrent('is slow', () => hold(300));
`;

const FILES = {
  ...LAZY_MODULES,
  ...suites.RADIO,
  'sources.test.mjs': suites.SOURCES,
  'operators.test.mjs': suites.OPERATORS,
  'clean-up.test.mjs': suites.CLEAN_UP,
  'late.test.mjs': suites.LATE_LEAK,
  'server.test.mjs': suites.SERVER,
  'dom.test.mjs': JSDOM + suites.DOM,
  'timers.test.mjs': `vi.useFakeTimers();\nafterAll(() => { vi.useRealTimers(); });${suites.fakeTimers('vi')}`,
  'intervals.test.mjs': suites.TIMERS,
  'dom-intervals.test.mjs': JSDOM + suites.TIMERS,
  'radio.test.mjs': suites.UNSEEN_BIRTHS,
  'lazy.test.mjs': LAZY,
  'vitest.test.ts': VITEST_ONLY,
};

/** Each pool is slow to run, so the two versions share them out. */
const POOLS = [
  [
    VITEST_3,
    'one thread for all files',
    { pool: 'threads', isolate: false, fileParallelism: false },
  ],
  [VITEST_4, 'a process for each file', { pool: 'forks' }],
] as const;

for (const [vitest, poolName, pool] of POOLS) {
  describe(`failOnLeaks in ${vitest.name}`, function () {
    this.timeout(SLOW_MS);

    it(`fails the tests that leak, with ${poolName}`, async () => {
      assertEndsAsTitled(await runTests(vitest, { ...configured(pool), ...FILES }));
    });

    it('fails the tests that leak, with a context for each file', async () => {
      // These pools cannot load one of Express's dependencies.
      const { 'server.test.mjs': _server, ...files } = FILES;
      assertEndsAsTitled(
        await runTests(vitest, { ...configured({ pool: 'vmThreads' }), ...files }),
      );
    });

    it('needs no globals, and names the tests that ran at the same time', async () => {
      const files = { 'a.test.ts': VITEST_ONLY, 'b.test.mjs': CHECK + CONCURRENT };
      const outcome = await runTests(vitest, files, [], { installed: false });
      assertEndsAsTitled(outcome);
      assert.match(outcome.output, /2 tests were not checked for leaks \('is quick', 'is slow'\)/);
    });

    it('exits with an error when its only leak is found after afterAll', async () => {
      const files = { ...configured(), 'late.test.mjs': suites.LATE_LEAK };
      const outcome = await runTests(vitest, files, ['--reporter=default']);
      assertEndsAsTitled(outcome);
      assert.match(outcome.output, /FAIL .* leaks what no hook removes/);
    });
  });
}
