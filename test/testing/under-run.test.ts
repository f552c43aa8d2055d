import assert from 'node:assert/strict';
import { basename } from 'node:path';
import { lineOf, watchCommand } from '../support/cli';
import { SLOW_MS, JEST_29, JEST_30, VITEST_3, VITEST_4, project, resultsIn } from './projects';
import type { Files, Runner } from './projects';
import { asCommonJs } from './suites';

const OWNER = `
import { Subject } from 'rxjs';
const source = new Subject();
class Widget {
  constructor() { source.subscribe((value) => { this.value = value; }); } // leak
  dispose() {}
}
class Sound {
  constructor() { this.subscription = source.subscribe(() => {}); }
  dispose() { this.subscription.unsubscribe(); }
}
test('disposes two objects', async () => {
  new Widget().dispose();
  new Sound().dispose();
  await new Promise((resolve) => setTimeout(resolve, 1000));
  source.next(1);
});
`;

const CHECKED = `
import { failOnLeaks } from 'streamscope/testing';
import { EventEmitter } from 'node:events';
failOnLeaks();
const bus = new EventEmitter();
test('leaks', () => { bus.on('x', () => {}); }); // leak
test('is sound', () => { bus.on('y', () => {}).removeAllListeners('y'); });
`;

const TOGETHER = `
import { failOnLeaks } from 'streamscope/testing';
failOnLeaks();
test.concurrent('is one', () => new Promise((resolve) => setTimeout(resolve, 20)));
test.concurrent('is another', () => new Promise((resolve) => setTimeout(resolve, 20)));
`;

function columnOfLeak(source: string): number {
  return source.split('\n')[lineOf(source, '// leak') - 1].indexOf('subscribe') + 1;
}

async function watchTests(runner: Runner, files: Files) {
  const cwd = project(runner, files);
  const isJest = runner.name.startsWith('jest');
  const outcome = await watchCommand([...runner.command, isJest ? '-i' : '--globals'], cwd);
  const results = resultsIn(cwd, runner, outcome.stderr);
  return {
    ...outcome,
    failed: results.filter(({ status }) => status !== 'passed').map(({ title }) => title),
    blamed: outcome.findings.map(({ kind, location }) => {
      return `${kind} ${basename(location.file)}:${location.line}`;
    }),
  };
}

for (const runner of [JEST_29, JEST_30, VITEST_3, VITEST_4]) {
  const written = runner.name.startsWith('jest') ? asCommonJs : (source: string) => source;

  describe(`streamscope run -- ${runner.name}`, function () {
    this.timeout(SLOW_MS);

    it("finds an object's leak in a test, and leaves the suite green", async () => {
      const { blamed, findings, code, gaps, stderr } = await watchTests(runner, {
        'a.test.js': written(OWNER),
      });
      assert.deepEqual(blamed, [`outlived-owner a.test.js:${lineOf(OWNER, '// leak')}`], stderr);
      assert.equal(findings[0].location.column, columnOfLeak(written(OWNER)));
      assert.deepEqual(gaps, []);
      assert.equal(code, 0);
    });

    it('reports what failOnLeaks finds, and what it could not check', async () => {
      const files = { 'a.test.js': written(CHECKED), 'b.test.js': written(TOGETHER) };
      const { blamed, failed, gaps, stderr } = await watchTests(runner, files);
      assert.deepEqual(failed, ['leaks']);
      assert.deepEqual(blamed, [`outlived-owner a.test.js:${lineOf(CHECKED, '// leak')}`], stderr);
      assert.deepEqual(
        gaps.map(({ message }) => /2 tests were not checked/.test(message)),
        [true],
        stderr,
      );
    });
  });
}
