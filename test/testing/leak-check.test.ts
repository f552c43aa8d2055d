import assert from 'node:assert/strict';
import { execute } from '../support/cli';
import { workspace } from '../support/workspace';

const HEAD = `
import { EventEmitter } from 'node:events';
import { LeakError, failOnLeaks, startLeakCheck } from 'streamscope/testing';
const bus = new EventEmitter();
const listen = (topic) => bus.on(topic, () => {});
const verdictOf = (check) => check().then(() => 'sound', (error) => error instanceof LeakError ? 'leaks' : error);
`;

async function run(body: string, files = {}) {
  const cwd = workspace({ ...files, 'main.mjs': HEAD + body });
  const { stdout, stderr, code } = await execute([process.execPath, 'main.mjs'], { cwd });
  assert.equal(code, 0, stderr);
  return { lines: stdout.trim().split('\n'), stderr };
}

describe('startLeakCheck', () => {
  it('rejects with an error whose first frame is the line, and blames no later check', async () => {
    const { lines } = await run(`
      const first = startLeakCheck();
      listen('x');
      const error = await first().catch((error) => error);
      console.log(error.name, /main\\.mjs:\\d+/.exec(error.stack.split('\\n    at ')[1])[0]);
      console.log(await verdictOf(startLeakCheck()));
    `);
    assert.deepEqual(lines, ['LeakError main.mjs:5', 'sound']);
  });

  it('goes on judging after a check that was never ended', async () => {
    const { lines } = await run(`
      startLeakCheck();
      const check = startLeakCheck();
      listen('x');
      console.log(await verdictOf(check));
    `);
    assert.deepEqual(lines, ['leaks']);
  });

  it('judges a check, and one within it, each for its own subscriptions', async () => {
    const { lines } = await run(`
      const outer = startLeakCheck();
      const inner = startLeakCheck();
      listen('x');
      console.log(await verdictOf(inner));
      listen('y');
      console.log(await verdictOf(outer));
    `);
    assert.deepEqual(lines, ['leaks', 'leaks']);
  });

  it('finds a leak after more subscriptions than it takes stacks for', async () => {
    const { lines } = await run(`
      const check = startLeakCheck();
      const churn = () => listen('x').removeAllListeners('x');
      for (let count = 0; count < 20_000; count++) churn();
      (() => bus.on('y', () => {}))();
      console.log(await verdictOf(check));
    `);
    assert.deepEqual(lines, ['leaks']);
  });

  it('names the line of a mistake in the configuration', async () => {
    const body = 'try { startLeakCheck(); } catch (error) { console.log(error.message); }';
    const { lines } = await run(body, { 'streamscope.config.json': '{\n  "apis": 1\n}' });
    assert.match(lines[0], /streamscope\.config\.json:2:3: 'apis' is not valid/);
  });

  it('says that it cannot judge checks that overlap', async () => {
    const { lines, stderr } = await run(`
      const first = startLeakCheck();
      const second = startLeakCheck();
      listen('x');
      console.log(await verdictOf(first));
      bus.removeAllListeners();
      console.log(await verdictOf(second));
    `);
    assert.deepEqual(lines, ['sound', 'sound']);
    assert.match(stderr, /not checked for leaks/);
  });
});

describe('failOnLeaks in any other runner', () => {
  it('uses the two hooks that it is given', async () => {
    const { lines } = await run(`
      let before, after;
      failOnLeaks({ beforeEach: (run) => { before = run; }, afterEach: (run) => { after = run; } });
      for (const test of [() => listen('x'), () => listen('y').removeAllListeners('y')]) {
        before();
        test();
        console.log(await verdictOf(after));
      }
    `);
    assert.deepEqual(lines, ['leaks', 'sound']);
  });

  it('asks for the hooks where they are not global', async () => {
    const { lines } = await run(
      'try { failOnLeaks(); } catch (error) { console.log(`${error}`); }',
    );
    assert.match(lines[0], /^TypeError: .* Call failOnLeaks\(\{ beforeEach, afterEach \}\)/);
  });
});
