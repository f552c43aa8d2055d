import assert from 'node:assert/strict';
import { SLOW_MS, JEST_29, JEST_30, assertEndsAsTitled, runTests } from '../projects';
import * as suites from '../suites';

const { asCommonJs } = suites;
const CHECK = "require('streamscope/testing').failOnLeaks();\n";
const JSDOM = '/** @jest-environment jsdom */\n';

function configured(config: object = {}) {
  return {
    'jest.config.json': JSON.stringify({ setupFilesAfterEnv: ['./setup.js'], ...config }),
    'setup.js': CHECK,
  };
}

const JEST_ONLY = `
const { Subject } = require('rxjs');
require('./bus.cjs');
const bus = new Subject();
it('is the first to load a module', () => { require('./service.cjs'); });
it('loads its modules afresh', () => {
  jest.resetModules();
  require('./service.cjs');
  require('./bus.cjs').on('change', () => {});
});
it('leaks before it calls done', (done) => { bus.subscribe(); done(); }); // leak
it.failing('is meant to fail', () => { bus.subscribe(); throw new Error('as meant'); });
`;

const MOCKS = `
jest.mock('fs');
jest.mock('node:path', () => ({}));
const { Subject } = require('rxjs');
const bus = new Subject();
it('leaks while core modules are mocked', () => { bus.subscribe(); }); // leak
`;

const SPIES = `
beforeAll(() => {
  jest.spyOn(window, 'addEventListener');
  jest.spyOn(window, 'setInterval');
});
it('finds its spies in place', () => {
  expect(window.addEventListener).not.toHaveBeenCalled();
  expect(window.setInterval).not.toHaveBeenCalled();
});
`;

const SOUND = `${CHECK}
const { Subject } = require('rxjs');
it('waits past a flush of the agent', async () => {
  new Subject().subscribe(() => {}).unsubscribe();
  await new Promise((resolve) => setTimeout(resolve, 300));
});
`;

const CONCURRENT = `
const { Subject } = require('rxjs');
const bus = new Subject();
const hold = async (ms) => {
  const subscription = bus.subscribe();
  await new Promise((resolve) => setTimeout(resolve, ms));
  subscription.unsubscribe();
};
it.concurrent('is quick', () => hold(1));
it.concurrent('is slow', () => hold(300));
`;

const ONE_BLOCK = `
const { Subject } = require('rxjs');
const bus = new Subject();
describe('checked', () => {
  ${CHECK}
  it('leaks inside the block', () => { bus.subscribe(); }); // leak
});
it('is outside the block', () => { bus.subscribe(); });
`;

const FILES = {
  ...configured(),
  ...suites.LAZY_MODULES,
  'sources.test.js': asCommonJs(suites.SOURCES),
  'operators.test.js': asCommonJs(suites.OPERATORS),
  'clean-up.test.js': asCommonJs(suites.CLEAN_UP),
  'late.test.js': asCommonJs(suites.LATE_LEAK),
  'server.test.js': asCommonJs(suites.SERVER),
  'dom.test.js': JSDOM + asCommonJs(suites.DOM),
  'jest.test.js': JEST_ONLY,
  'mocks.test.js': MOCKS,
  'spies.test.js': JSDOM + SPIES,
  'timers.test.js': suites.TIMERS,
  'dom-timers.test.js': JSDOM + suites.TIMERS,
};

for (const jest of [JEST_29, JEST_30]) {
  describe(`failOnLeaks in ${jest.name}`, function () {
    this.timeout(SLOW_MS);

    it('fails the tests that leak, with all files in one process', async () => {
      assertEndsAsTitled(await runTests(jest, FILES, ['--runInBand']));
    });

    it('fails the same tests in workers', async () => {
      assertEndsAsTitled(await runTests(jest, FILES, ['--maxWorkers=2']));
    });

    it('leaves a sound suite green, and names the tests that ran at the same time', async () => {
      const files = { 'a.test.js': SOUND, 'b.test.js': SOUND, 'c.test.js': CHECK + CONCURRENT };
      const outcome = await runTests(jest, files, ['--runInBand', '--detectOpenHandles']);
      assertEndsAsTitled(outcome);
      assert.match(outcome.output, /2 tests were not checked for leaks \('is quick', 'is slow'\)/);
      assert.doesNotMatch(outcome.output, /open handle|torn down/);
    });

    it('works with timers that are fake from the start', async () => {
      const files = {
        ...configured({ fakeTimers: { enableGlobally: true } }),
        'a.test.js': asCommonJs(suites.fakeTimers('jest')),
      };
      assertEndsAsTitled(await runTests(jest, files));
    });

    it('follows the APIs of the configuration, and intervals in the first file', async () => {
      const source = asCommonJs(suites.UNSEEN_BIRTHS) + suites.TIMERS;
      const files = { ...configured(), ...suites.RADIO, 'a.test.js': source };
      assertEndsAsTitled(await runTests(jest, files));
    });

    it('checks only the block that it is called in, also as a linked package', async () => {
      const files = { 'a.test.js': ONE_BLOCK };
      assertEndsAsTitled(await runTests(jest, files, [], { installed: false }));
    });
  });
}
