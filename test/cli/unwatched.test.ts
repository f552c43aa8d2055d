import assert from 'node:assert/strict';
import { chmodSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { dart, node } from '../../scripts/tools.mjs';
import { launchBrowser } from '../support/browser';
import {
  CLI,
  STALLS,
  execute,
  launch,
  launchWatched,
  streamscope,
  watch,
  watchCommand,
} from '../support/cli';
import { ROOT, workspace } from '../support/workspace';

const NPM_RUN = ['npm', '--no-update-notifier', '--silent', 'run'];
const VITE = join(ROOT, 'node_modules/vite/bin/vite.js');

const messagesOf = ({ gaps }) => gaps.map(({ message }) => message).join('\n');

describe('a process that is not watched', () => {
  function project() {
    const cwd = workspace({
      'main.mjs': STALLS,
      'start.sh': '#!/bin/sh\nexport NODE_OPTIONS=--no-warnings\necho up\nexec node main.mjs\n',
      'package.json': JSON.stringify({
        scripts: {
          replaces: 'NODE_OPTIONS=--no-warnings node main.mjs',
          adds: 'NODE_OPTIONS="$NODE_OPTIONS --no-warnings" node main.mjs',
          script: './start.sh',
          dart: `'${dart()}' --version`,
        },
      }),
    });
    chmodSync(join(cwd, 'start.sh'), 0o755);
    return cwd;
  }

  for (const command of [
    [...NPM_RUN, 'replaces'],
    [...NPM_RUN, 'script'],
    ['env', '-u', 'NODE_OPTIONS', 'node', 'main.mjs'],
  ]) {
    it(`is a gap that says what to do: ${command.join(' ')}`, async () => {
      const watched = await watchCommand(command, project());
      assert.match(
        messagesOf(watched),
        /^'node main.mjs' was not watched, because its NODE_OPTIONS was replaced\. Add to.*$/,
      );
      assert.doesNotMatch(watched.stderr, /no findings/);
    });
  }

  it('is watched, with no gap, once that advice is taken', async () => {
    const { verdicts, gaps } = await watchCommand([...NPM_RUN, 'adds'], project());
    assert.deepEqual([verdicts, gaps], [['stalled 3'], []]);
  });

  it('is a gap when a script starts Dart', async () => {
    const watched = await watchCommand([...NPM_RUN, 'dart'], project());
    assert.match(messagesOf(watched), /^'dart --version' was not watched.*streamscope attach/);
  });

  it('is a gap when the command starts no Node, and none when Node has no streams', async () => {
    const cwd = workspace({});
    assert.match(
      messagesOf(await watchCommand(['true'], cwd)),
      /^No Node process loaded the agent/,
    );
    assert.deepEqual((await watchCommand(['node', '-e', '1'], cwd)).gaps, []);
  });

  it('is a gap when the main file counts as a dependency', async () => {
    const cwd = workspace({ 'node_modules/tool/main.cjs': 'setInterval(() => {}, 9).unref();' });
    const watched = await watchCommand(['node', 'node_modules/tool/main.cjs'], cwd);
    assert.match(messagesOf(watched), /^The main file is under node_modules/);
  });

  for (const version of ['20.12.2', '24', '26.10.0']) {
    it(`is a gap on Node ${version} when a child or a worker gets an environment of its own`, async () => {
      const cwd = workspace({
        'main.cjs': `const { spawn, spawnSync } = require('child_process');
          const { Worker } = require('worker_threads');
          const env = { PATH: process.env.PATH };
          spawnSync(process.execPath, ['-e', '1'], { env });
          spawn(process.execPath, ['-e', '2'], { env });
          spawn(process.execPath, ['-e', '3']);
          spawn('true', { env });
          new Worker('', { eval: true, env });`,
      });
      const { gaps, stderr } = await watchCommand(
        [node(version), '--pending-deprecation', 'main.cjs'],
        cwd,
      );
      assert.deepEqual(gaps.map(({ message }) => message.split(' was not watched')[0]).sort(), [
        "'node -e 1'",
        "'node -e 2'",
        'A worker thread',
      ]);
      assert.doesNotMatch(stderr, /Deprecation/);
    });
  }

  it('is no gap when children, workers and a loader inherit the environment', async () => {
    const source = `import { fork } from 'node:child_process';
      import { Worker } from 'node:worker_threads';
      fork('stalls.mjs');
      new Worker('./stalls.mjs');
      new Worker('', { eval: true, env: { ...process.env }, execArgv: [] });`;
    const { verdicts, gaps } = await watch(source, {
      files: { 'stalls.mjs': STALLS },
      flags: ['--import', 'tsx'],
    });
    assert.deepEqual([verdicts, gaps], [['stalled 3'], []]);
  });

  it('leaves the errors of a child that cannot start as they are, stack and all', async () => {
    const cwd = workspace({
      'main.cjs': `const cp = require('child_process');
        Error.stackTraceLimit = 3;
        const print = (error) => console.log(error.stack);
        const failures = [
          () => cp.execSync('exit 3'),
          () => cp.execFileSync('no-such-command'),
          () => cp.spawn('true', { cwd: __filename }),
          () => cp.spawn(7),
        ];
        for (const fail of failures) {
          try { fail(); } catch (error) { print(error); }
        }
        cp.spawn('no-such-command').on('error', print);
        console.log(process.noDeprecation, 'noDeprecation' in process);`,
    });
    const plain = await execute(['node', 'main.cjs'], { cwd });
    assert.equal(plain.stdout.match(/^\w*Error/gm).length, 5);
    assert.equal((await watchCommand(['node', 'main.cjs'], cwd)).stdout, plain.stdout);
  });
});

describe('a page that is not watched', () => {
  const PAGE = {
    'index.html': '<script type="module" src="/main.js"></script>',
    'main.js': "window.addEventListener('resize', () => {}); document.title = 'ran';",
  };

  /** Runs a server under Streamscope until `use` is done with its address, and gives the report. */
  async function serve(command: string[], files, use) {
    const cwd = workspace({ ...PAGE, ...files });
    const server = launchWatched(command, cwd, { env: { ...process.env, NO_COLOR: '1' } });
    try {
      const [url] = await server.printed(/http:\/\/127\.0\.0\.1:\d+/);
      await use(url);
      // The agent reports ten times a second, and a signal leaves the last report.
      await sleep(1000);
    } finally {
      server.child.kill();
    }
    return server.ended;
  }

  async function visit(url: string) {
    const browser = await launchBrowser();
    try {
      const page = await browser.newPage();
      await page.goto(url);
      await page.waitForFunction("document.title === 'ran'");
      await sleep(500);
    } finally {
      await browser.close();
    }
  }

  const VITE_COMMAND = ['node', VITE, '--host', '127.0.0.1'];
  const OWN_SERVER = {
    'server.cjs': `const server = require('http').createServer((request, response) => {
        response.setHeader('content-type', 'text/html');
        response.end("<script>document.title = 'ran'</script>");
      });
      server.listen(0, '127.0.0.1', () => console.log('http://127.0.0.1:' + server.address().port));`,
  };

  it("is a gap under a tool's development server, even if nobody visits", async () => {
    const report = await serve(VITE_COMMAND, {}, () => undefined);
    assert.match(messagesOf(report), /^A tool served on port \d+, and only its own.*plugin/);
  });

  it('is a gap when a browser loads it, and not when a program fetches it', async () => {
    const visited = await serve(['node', 'server.cjs'], OWN_SERVER, visit);
    assert.match(messagesOf(visited), /^A page was served to a browser, and not watched there/);
    const fetched = await serve(['node', 'server.cjs'], OWN_SERVER, (url) => fetch(url));
    assert.deepEqual(fetched.gaps, []);
  });

  it('is no gap once the plugin watches it', async () => {
    const config =
      "import { streamscope } from 'streamscope/vite'; export default { plugins: [streamscope()] };";
    const report = await serve(VITE_COMMAND, { 'vite.config.mjs': config }, visit);
    assert.deepEqual(report.gaps, []);
  });
});

describe('--strict', () => {
  const SPAWNS = "(await import('node:child_process')).execSync('NODE_OPTIONS= node -v');";
  const PROGRAMS = {
    'fine.mjs': '',
    'gap.mjs': SPAWNS,
    'both.mjs': STALLS + SPAWNS,
    'fails.mjs': `${SPAWNS}process.exitCode = 7;`,
  };

  it('turns only a 0 with gaps into 2, for run', async () => {
    const cwd = workspace(PROGRAMS);
    const codeOf = async (name, ...flags) =>
      (await streamscope(['run', ...flags, '--', 'node', `${name}.mjs`], { cwd })).code;
    assert.equal(await codeOf('gap'), 0);
    assert.equal(await codeOf('gap', '--strict'), 2);
    assert.equal(await codeOf('fine', '--strict'), 0);
    assert.equal(await codeOf('fails', '--strict'), 7);
    assert.equal(await codeOf('both', '--strict'), 2);
    assert.equal(await codeOf('both', '--strict', '--check'), 1);
  });

  it("does the same for report, with the gaps of the run's agent and of its launch", async () => {
    const cwd = workspace(PROGRAMS);
    async function codesOf(...command) {
      await streamscope(['run', '--record', 'run', '--', ...command], { cwd });
      const reports = [[], ['--strict']].map((flags) =>
        streamscope(['report', ...flags, 'run'], { cwd }),
      );
      return (await Promise.all(reports)).map(({ code }) => code);
    }
    assert.deepEqual(await codesOf('node', 'fine.mjs'), [0, 0]);
    assert.deepEqual(await codesOf('node', 'gap.mjs'), [0, 2]);
    assert.deepEqual(await codesOf('node', 'both.mjs'), [1, 1]);
    assert.deepEqual(await codesOf('true'), [0, 2]);
  });

  it('does the same for attach', async () => {
    const cwd = workspace({
      'main.dart':
        "import 'dart:async';\nvoid main() { Timer(const Duration(minutes: 1), () {}); print('up'); }",
      'streamscope.config.json': '{ "apis": 3 }',
    });
    const program = launch(
      [dart(), 'run', '--enable-vm-service=0/127.0.0.1', '--no-dds', 'main.dart'],
      { cwd },
    );
    try {
      const [uri] = await program.printed(/http:\S+/);
      await program.printed(/^up$/m);
      async function codeOf(...flags) {
        const attached = launch([process.execPath, CLI, 'attach', ...flags, uri], { cwd });
        await attached.printed(/attached\./);
        attached.child.kill('SIGINT');
        return (await attached.ended).code;
      }
      assert.deepEqual([await codeOf(), await codeOf('--strict')], [0, 2]);
    } finally {
      program.child.kill();
      await program.ended;
    }
  });
});
