import assert from 'node:assert/strict';
import { node } from '../../../scripts/tools.mjs';
import { SLOW_MS, assertEndsAsTitled, nodeTest, runTests } from '../projects';
import * as suites from '../suites';

const CHECK = `
import { after, afterEach, before, beforeEach, describe, it, test } from 'node:test';
import { failOnLeaks } from 'streamscope/testing';
failOnLeaks({ beforeEach, afterEach });`;

const checked = (source: string) => CHECK + suites.withBeforeAndAfter(source);

const SUBTESTS = `
import { EventEmitter } from 'node:events';
const bus = new EventEmitter();
test('cleans up in t.after', (t) => {
  bus.on('a', () => {});
  t.after(() => bus.removeAllListeners('a'));
});
test('leaks beside its subtest', async (t) => {
  bus.on('b', () => {}); // leak
  await t.test('is a sound subtest', () => {});
});
test('leaks by its subtest', async (t) => {
  await t.test('leaks as a subtest', () => { bus.on('c', () => {}); }); // leak
});
test('shares with its subtests', async (t) => {
  t.after(() => bus.removeAllListeners('d'));
  await t.test('leaves it to its parent', () => { bus.on('d', () => {}); });
});
test('leaks before a skip', () => { bus.on('e', () => {}); }); // leak
test('skips itself', (t) => { t.skip(); });
test('leaks after a skip', () => { bus.on('f', () => {}); }); // leak
test('leaks while the clock is fake', (t) => {
  t.mock.timers.enable();
  bus.on('g', () => {}); // leak
});
`;

const CONCURRENT = `
import { Subject } from 'rxjs';
const bus = new Subject();
const hold = async (ms) => {
  const subscription = bus.subscribe();
  await new Promise((resolve) => setTimeout(resolve, ms));
  subscription.unsubscribe();
};
describe('together', { concurrency: true }, () => {
  it('is quick', () => hold(1));
  it('is slow', () => hold(300));
});
`;

const FILES = {
  'sources.test.mjs': checked(suites.SOURCES),
  'clean-up.test.mjs': checked(suites.CLEAN_UP),
  'server.test.mjs': checked(suites.SERVER),
  'timers.test.mjs': checked(suites.TIMERS),
  'subtests.test.mjs': checked(SUBTESTS),
  'concurrent.test.mjs': checked(CONCURRENT),
};

for (const version of ['20.12.2', '22', '26.10.0']) {
  const runner = () => nodeTest(node(version));

  describe(`failOnLeaks in node:test, on Node ${version}`, function () {
    this.timeout(SLOW_MS);

    it('fails the tests that leak, and names those that ran at the same time', async () => {
      const outcome = await runTests(runner(), FILES);
      assertEndsAsTitled(outcome);
      assert.match(outcome.output, /2 tests were not checked for leaks \('is quick', 'is slow'\)/);
    });

    it('checks every file from a set-up file, with the APIs of the configuration', async () => {
      const head = "import { beforeEach, describe, it } from 'node:test';";
      // The loader of Node 22 is out of the agent's reach by the time that `--import` runs.
      const files = {
        ...suites.RADIO,
        'setup.mjs': CHECK,
        ...(version === '22' ? {} : { 'radio.test.mjs': head + suites.UNSEEN_BIRTHS }),
        'operators.test.mjs': head + suites.OPERATORS,
      };
      assertEndsAsTitled(await runTests(runner(), files, ['--import=./setup.mjs']));
    });

    it("fails the suite in a test's name, for a leak that its `after` leaves", async () => {
      const files = { 'late.test.mjs': checked(suites.LATE_LEAK) };
      const { results, code } = await runTests(runner(), files);
      const { message } = results.find(({ title }) => title === 'a suite with clean-up');
      assert.match(message, /The test 'leaks what no hook removes' has ended/);
      assert.doesNotMatch(message, /The test 'shares/);
      assert.equal(code, 1);
    });
  });
}
