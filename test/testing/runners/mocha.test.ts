import assert from 'node:assert/strict';
import { SLOW_MS, MOCHA_10, MOCHA_12, assertEndsAsTitled, runTests } from '../projects';
import * as suites from '../suites';

const forMocha = (source: string) => suites.withBeforeAndAfter(suites.asCommonJs(source));
const REQUIRE = ['--require', 'streamscope/testing'];

const MOCHA_ONLY = `
const { install } = require('@sinonjs/fake-timers');
const bus = require('./bus.cjs');
describe('mocha', () => {
  it('is the first to load a module', () => { require('./service.cjs'); });
  it('skips itself', function () { bus.on('x', () => {}); this.skip(); });
  it('leaks before it calls done', (done) => { bus.on('x', () => {}); done(); }); // leak
});
describe('fake timers', () => {
  let clock;
  before(() => { clock = install({ toNotFake: ['nextTick'] }); });
  after(() => clock.uninstall());
  it('leaks while the clock is fake', () => { bus.on('x', () => {}); }); // leak
});
`;

const GLOBAL_DOM = `
const { window } = new (require('jsdom').JSDOM)();
Object.assign(globalThis, { window, document: window.document });
globalThis.navigator ??= window.navigator;
`;

const FILES = {
  ...suites.LAZY_MODULES,
  'sources.test.cjs': forMocha(suites.SOURCES),
  'operators.test.cjs': forMocha(suites.OPERATORS),
  'clean-up.test.cjs': forMocha(suites.CLEAN_UP),
  'late.test.cjs': forMocha(suites.LATE_LEAK),
  'server.test.cjs': forMocha(suites.SERVER),
  'timers.test.cjs': suites.TIMERS,
  'mocha.test.cjs': MOCHA_ONLY,
};

for (const mocha of [MOCHA_10, MOCHA_12]) {
  describe(`streamscope/testing in ${mocha.name}`, function () {
    this.timeout(SLOW_MS);

    it('fails the tests that leak, with all files in one process', async () => {
      assertEndsAsTitled(await runTests(mocha, FILES, [...REQUIRE, '*.test.cjs']));
    });

    it('fails the same tests in workers', async () => {
      const args = [...REQUIRE, '--parallel', '--jobs=2', '*.test.cjs'];
      assertEndsAsTitled(await runTests(mocha, FILES, args));
    });

    it('waits for Testing Library, where a file calls failOnLeaks', async () => {
      const check = "require('streamscope/testing').failOnLeaks();";
      const files = { 'dom.test.cjs': check + GLOBAL_DOM + forMocha(suites.DOM) };
      assertEndsAsTitled(await runTests(mocha, files, ['dom.test.cjs']));
    });
  });
}

describe("the user's own APIs in mocha", function () {
  this.timeout(SLOW_MS);
  const files = { ...suites.RADIO, 'radio.test.cjs': forMocha(suites.UNSEEN_BIRTHS) };
  const args = [...REQUIRE, 'radio.test.cjs'];

  it('are checked as the built-in ones are', async () => {
    const outcome = await runTests(MOCHA_12, files, args);
    assertEndsAsTitled(outcome);
    assert.doesNotMatch(outcome.output, /were not checked/);
  });

  // Mocha 10 loads this package through `import()`, after which the test files cannot be marked.
  it('are said to be unchecked in mocha 10', async () => {
    const { output } = await runTests(MOCHA_10, files, args);
    assert.match(output, /streamscope: Your own APIs were not checked/);
  });
});
