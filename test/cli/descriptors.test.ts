import assert from 'node:assert/strict';
import { fork } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { CLI, STALLS, execute } from '../support/cli';
import { workspace } from '../support/workspace';

/** Runs a line of bash, in which `streamscope` is this build. */
function bash(line: string, cwd: string) {
  const script = `set -o pipefail; streamscope() { '${process.execPath}' '${CLI}' "$@"; }; ${line}`;
  return execute(['bash', '-c', script], { cwd });
}

describe('the descriptors under streamscope run', () => {
  it('reach the program from 3 up, as files and as pipes', async () => {
    const cwd = workspace({
      'main.cjs': `const fs = require('fs');
        fs.writeSync(3, 'three');
        fs.writeSync(40, 'forty ' + fs.readFileSync(7, 'utf8'));`,
    });
    const line = 'streamscope run -- node main.cjs 3>file 7< <(printf seven) 40>&1 | cat';
    const { code, stdout } = await bash(line, cwd);
    assert.deepEqual([code, stdout], [0, 'forty seven']);
    assert.equal(readFileSync(join(cwd, 'file'), 'utf8'), 'three');
  });

  it("are the same as unwatched, with none of Streamscope's own", async () => {
    const cwd = workspace({});
    const plain = await bash('ls /dev/fd/ 5</dev/null', cwd);
    const watched = await bash('streamscope run -- ls /dev/fd/ 5</dev/null', cwd);
    assert.match(plain.stdout, /^5$/m);
    assert.equal(watched.stdout, plain.stdout);
  });

  it('carry the messages of a parent that forks the command', async () => {
    const echo = "process.once('message', (text) => process.send(text + '!'))";
    const child = fork(CLI, ['run', '--', 'node', '-e', echo], { execArgv: [], silent: true });
    const ended = once(child, 'exit');
    child.send('hello');
    assert.equal((await once(child, 'message'))[0], 'hello!');
    assert.equal((await ended)[0], 0);
  });

  it('may be closed by their reader, and the exit code and report stay', async () => {
    const cwd = workspace({
      'main.mjs': `${STALLS}console.log('one'); setTimeout(() => {}, 300);`,
    });
    const line = 'streamscope run --report report.json -- node main.mjs 2>&1 | head -1';
    const { code, stdout } = await bash(line, cwd);
    assert.deepEqual([code, stdout], [0, 'one\n']);
    assert.match(readFileSync(join(cwd, 'report.json'), 'utf8'), /"kind": "stalled"/);
  });

  it("take a report at /dev/stdout after the program's output, in a file or a pipe", async () => {
    const run = `streamscope run --report /dev/stdout -- node -p '"first"'`;
    const { stdout } = await bash(`${run} > file; cat file; ${run} | cat`, workspace({}));
    assert.match(stdout, /^(?:first\n\{\n {2}"version": 1[^]*?\n\}\n){2}$/);
  });

  it('give a clear message when the disk is full', async () => {
    const cwd = workspace({ 'main.mjs': STALLS });
    const run = await bash('streamscope run --record run --report /dev/full -- node main.mjs', cwd);
    assert.equal(run.code, 2);
    assert.match(run.stderr, /stalled:[^]*Cannot write '\/dev\/full': the disk is full\.\n$/);

    const report = await bash('streamscope report run > /dev/full', cwd);
    assert.equal(report.code, 2);
    assert.match(report.stderr, /^streamscope: Cannot write the output: ENOSPC.*\n$/);
  });

  it('leave a report and a baseline as they were when only a part can be written', async () => {
    const baseline = '{ "streamscopeBaseline": 1, "findings": [] }';
    const stalls = Array.from(
      { length: 20 },
      () => '(async () => { await new StreamController().stream.toList(); })();\n',
    );
    const cwd = workspace({ 'main.mjs': STALLS + stalls.join(''), report: 'old', baseline });
    for (const flags of ['--report report', '--baseline baseline --update-baseline']) {
      const { code, stderr } = await bash(
        `ulimit -f 1; streamscope run ${flags} -- node main.mjs`,
        cwd,
      );
      assert.equal(code, 2);
      assert.match(stderr, /Cannot write '\w+': EFBIG/);
    }
    assert.equal(readFileSync(join(cwd, 'report'), 'utf8'), 'old');
    assert.equal(readFileSync(join(cwd, 'baseline'), 'utf8'), baseline);
  });
});
