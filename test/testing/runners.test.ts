import assert from 'node:assert/strict';
import { join } from 'node:path';
import { execute, lineOf } from '../support/cli';
import { ROOT, workspace } from '../support/workspace';

const TESTS = `
const bus = new Subject();
const emitter = new EventEmitter();
const ticks = StreamController.broadcast();
describe('cases', () => {
  let fresh;
  beforeEach(() => { fresh = new Subject(); });
  it('leaks a subscription', () => { bus.pipe(map(String)).subscribe(); });
  it('leaks a listener', () => { emitter.on('x', () => {}); });
  it('leaks one of ours', () => { ticks.stream.listen(); });
  it('cleans up', () => { bus.subscribe().unsubscribe(); });
  it('cleans up a moment later', () => { const made = bus.subscribe(); setTimeout(() => made.unsubscribe(), 5); });
  it('listens to its own sources', () => { fresh.subscribe(); new EventEmitter().on('x', () => {}); StreamController.broadcast().stream.listen(); });
  it('gives a reason', () => { bus.subscribe(); /* streamscope-ignore -- for good */ });
});
`;
const NEEDS = {
  rxjs: 'Subject, map',
  'node:events': 'EventEmitter',
  streamscope: 'StreamController',
};
const imports = (more) =>
  Object.entries({ ...more, ...NEEDS })
    .map(([from, names]) => `import { ${names} } from '${from}';\n`)
    .join('');
const requires = (more) =>
  imports(more).replace(/import (.*) from (.*);/g, 'const $1 = require($2);');
const bin = (path: string) => [process.execPath, join(ROOT, 'node_modules', path)];

const RUNNERS = {
  mocha: {
    file: 'a.test.cjs',
    source: requires({}) + TESTS,
    command: [
      ...bin('mocha/bin/mocha.js'),
      '--require',
      'streamscope/testing',
      '--reporter',
      'json',
      'a.test.cjs',
    ],
    failures: (stdout) => JSON.parse(stdout).failures.map(({ title, err }) => [title, err.message]),
  },
  'node:test': {
    file: 'a.test.mjs',
    source: `${imports({ 'node:test': 'afterEach, beforeEach, describe, it', 'streamscope/testing': 'failOnLeaks' })}failOnLeaks({ beforeEach, afterEach });${TESTS}`,
    command: [process.execPath, '--test', '--test-reporter=tap', 'a.test.mjs'],
    failures: (stdout) =>
      [...stdout.matchAll(/^ +not ok \d+ - (.*)\n([^]*?)^ +\.\.\./gm)].map(([, title, text]) => [
        title,
        text,
      ]),
  },
  vitest: {
    file: 'a.test.ts',
    source: `${imports({ 'streamscope/testing': 'failOnLeaks' })}interface Shifts {\n  lines: number\n}\nfailOnLeaks();${TESTS}`,
    command: [...bin('vitest/vitest.mjs'), 'run', '--globals', '--reporter=json'],
    failures: jestFailures,
  },
  jest: {
    file: 'a.test.js',
    source: `${requires({ 'streamscope/testing': 'failOnLeaks' })}failOnLeaks();${TESTS}`,
    command: [...bin('jest/bin/jest.js'), '--json', '--no-watchman', '--no-cache'],
    failures: jestFailures,
  },
};

function jestFailures(stdout: string) {
  return JSON.parse(stdout)
    .testResults[0].assertionResults.filter(({ status }) => status === 'failed')
    .map(({ title, failureMessages }) => [title, failureMessages[0]]);
}

describe('streamscope/testing', () => {
  for (const [name, { file, source, command, failures }] of Object.entries(RUNNERS)) {
    it(`fails the tests that leak under ${name}, on their lines, and no others`, async () => {
      const cwd = workspace({ [file]: source, 'package.json': '{}' }, { installed: true });
      // Mocha looks for what it must require beside itself, and here it is not in the project.
      const { stdout, stderr, code } = await execute(command, {
        cwd,
        env: { ...process.env, NODE_PATH: join(cwd, 'node_modules') },
      });
      const blamed = failures(stdout).map(([title, message]) => [
        title,
        Number(/--> .*?:(\d+):/.exec(message)?.[1]),
      ]);
      const leaking = ['leaks a subscription', 'leaks a listener', 'leaks one of ours'];
      assert.deepEqual(
        blamed,
        leaking.map((title) => [title, lineOf(source, title)]),
        stdout + stderr,
      );
      assert.notEqual(code, 0);
    });
  }
});
