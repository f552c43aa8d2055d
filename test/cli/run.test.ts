import assert from 'node:assert/strict';
import { once } from 'node:events';
import { readdirSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { CLI, STALLS, launch, streamscope, watch, watchCommand } from '../support/cli';
import { ROOT, workspace } from '../support/workspace';

const EXAMPLES = {
  'broadcast-keeps-source': 'orphaned-source 7',
  'controller-never-closed': 'stalled 14',
  'fast-producer': 'buffer-growth 11',
  'listener-never-cancelled': 'outlived-owner 13',
  'uncaught-timeout': 'uncaught-error 10',
};

describe('streamscope run', () => {
  it('has a test for each example', () =>
    assert.deepEqual(
      readdirSync(join(ROOT, 'examples')).filter((name) => name !== 'dart'),
      Object.keys(EXAMPLES),
    ));

  for (const [name, verdict] of Object.entries(EXAMPLES)) {
    it(`finds the bug in the example ${name}, and nothing in its fix`, async () => {
      const [bug, fixed] = await Promise.all(
        ['bug', 'fixed'].map((file) =>
          watchCommand(['node', `${file}.mjs`, '1.5'], join(ROOT, 'examples', name)),
        ),
      );
      assert.deepEqual([bug.verdicts, fixed.verdicts], [[verdict], []]);
    });
  }

  it('prints a code frame, the evidence and what to do, on stderr', async () => {
    const { stdout, stderr } = await watch(STALLS);
    assert.equal(stdout, '');
    assert.match(
      stderr,
      /stalled: toList waits for the end of 'rows'.*\n +--> main\.mjs:3:34\n.*\n 3 \| \(async.*\n {3}\| {34}\^{6}\n/,
    );
    assert.match(
      stderr,
      /= evidence: The program ran out of work.*\n.*= note: 'rows' was created here: main\.mjs:2:14\n.*= help: Call close\(\)/,
    );
  });

  it("writes the contract's report", async () => {
    const {
      findings: [finding],
      totals,
      folder,
    } = await watch(STALLS);
    const file = join(folder, 'main.mjs');
    assert.deepEqual(totals, { listened: 1, live: 1, pending: 0, dropped: 0 });
    assert.deepEqual([finding.location, finding.count], [{ file, line: 3, column: 34 }, 1]);
    assert.deepEqual(finding.related, [
      { message: "'rows' was created here", location: { file, line: 2, column: 14 } },
    ]);
  });

  it("exits with the program's code, and with --check turns only a 0 into 1", async () => {
    const cwd = workspace({
      'stalls.mjs': STALLS,
      'fails.mjs': `${STALLS}process.exitCode = 7;`,
      'fine.mjs': '',
    });
    const codeOf = async (...args) => (await streamscope(['run', ...args], { cwd })).code;
    const codes = [
      await codeOf('--', 'node', 'stalls.mjs'),
      ...(await Promise.all(
        ['stalls', 'fails', 'fine'].map((name) => codeOf('--check', '--', 'node', `${name}.mjs`)),
      )),
    ];
    assert.deepEqual(codes, [0, 1, 7, 0]);
  });

  it('leaves stdin and the arguments to the program', async () => {
    const cwd = workspace({
      'echo.cjs':
        'console.log(process.argv.slice(2).join("|")); process.stdin.pipe(process.stdout);',
    });
    const command = launch(
      [process.execPath, CLI, 'run', '--', 'node', 'echo.cjs', '--check', 'a b', '$HOME'],
      { cwd },
    );
    command.child.stdin.end('typed');
    assert.equal((await command.ended).stdout, '--check|a b|$HOME\ntyped');
  });

  for (const signal of ['SIGINT', 'SIGTERM']) {
    it(`passes ${signal} on, reports the last state, and ends by that signal`, async () => {
      const cwd = workspace({ 'main.mjs': `${STALLS}setInterval(() => console.log('up'), 400);` });
      const command = launch([process.execPath, CLI, 'run', '--', 'node', 'main.mjs'], { cwd });
      await command.printed(/up/);
      command.child.kill(signal);
      const ended = await command.ended;
      assert.equal(ended.signal, signal);
      assert.match(ended.stderr, new RegExp(`ended by ${signal}[^]*2 still live`));
    });
  }

  it('says that a command does not exist', async () => {
    const { code, stderr } = await streamscope(['run', '--', 'no-such-command']);
    assert.deepEqual(
      [code, stderr],
      [
        127,
        "streamscope: Cannot run 'no-such-command': there is no such command. Check its spelling and your PATH.\n",
      ],
    );
  });

  it('suggests node for a script that is given as the command', async () => {
    const { code, stderr } = await streamscope(['run', '--', 'app.mjs']);
    assert.equal(code, 127);
    assert.match(stderr, /no such command\. Did you mean 'node app\.mjs'\?\n$/);
  });

  it('says that the program crashed', async () => {
    const { code, stderr, findings } = await watch(`${STALLS}throw new Error('boom');`);
    assert.deepEqual([code, findings], [1, []]);
    assert.match(stderr, /Error: boom[^]*the program crashed/);
  });

  it('says that a port is in use, before it starts the program', async () => {
    const server = createServer().listen(0, '127.0.0.1');
    await once(server, 'listening');
    const { port } = server.address();
    const { code, stdout, stderr } = await streamscope([
      'run',
      '--open',
      '--port',
      String(port),
      '--',
      'node',
      '-p',
      '1',
    ]).finally(() => server.close());
    assert.deepEqual([code, stdout], [2, '']);
    assert.match(stderr, new RegExp(`Port ${port} is in use`));
  });

  it('says that a report cannot be written, before it starts the program', async () => {
    const cwd = workspace({ file: '' });
    const { code, stdout, stderr } = await streamscope(
      ['run', '--report', 'file/report.json', '--', 'node', '-p', '1'],
      { cwd },
    );
    assert.deepEqual([code, stdout], [2, '']);
    assert.match(stderr, /Cannot write 'file\/report\.json'/);
  });

  it('says that there was garbage on the socket, and still judges the program', async () => {
    const { stderr, verdicts } = await watch(
      `${STALLS}(await import('node:net')).connect(process.env.STREAMSCOPE_ADDRESS).end('\\u001b[2Jgarbage\\n');`,
    );
    assert.match(stderr, /Refused a client that sent a line that is not JSON/);
    assert.deepEqual(verdicts, ['stalled 3']);
  });

  it("spells out terminal escapes in a program's text", async () => {
    const { stderr } = await watch(
      STALLS.replace('Controller()', "Controller({ label: '\\u001b[2J' })"),
    );
    assert.ok(!stderr.includes('\u001b') && stderr.includes("the end of '\\u001b[2J'"));
  });
});
