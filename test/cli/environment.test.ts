import assert from 'node:assert/strict';
import { cpSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { node } from '../../scripts/tools.mjs';
import { STALLS, execute, streamscope, watchCommand } from '../support/cli';
import { freePort } from '../support/port';
import { ROOT, scratch, workspace } from '../support/workspace';

const YARN = join(ROOT, 'test/frameworks/node_modules/@yarnpkg/cli-dist/bin/yarn.js');
const NPM_RUN = ['npm', '--no-update-notifier', '--silent', 'run'];
const PRINTS_LIMIT = `${STALLS}console.log((await import('node:v8')).getHeapStatistics().heap_size_limit);`;

const withVariables = (variables) => ({ env: { ...process.env, ...variables } });
const messagesOf = ({ gaps }) => gaps.map(({ message }) => message).join('\n');

describe("the program's NODE_OPTIONS", () => {
  const envFileProject = () =>
    workspace({
      'main.mjs': PRINTS_LIMIT,
      'app.env': '# Limits\r\nNODE_OPTIONS="--max-old-space-size=300"\r\n',
      'package.json': JSON.stringify({
        scripts: {
          alone: 'node --env-file app.env main.mjs',
          several: 'node main.mjs && node --env-file=app.env main.mjs',
        },
      }),
    });

  for (const command of [
    ['node', '--env-file=app.env', 'main.mjs'],
    [...NPM_RUN, 'alone'],
  ]) {
    it(`hold from an env file, and the program is watched: ${command.join(' ')}`, async () => {
      const cwd = envFileProject();
      const [plain, watched] = await Promise.all([
        execute(command, { cwd }),
        watchCommand(command, cwd),
      ]);
      assert.ok(Number(plain.stdout) < 600 * 2 ** 20);
      assert.deepEqual(
        [watched.stdout, watched.verdicts, watched.gaps],
        [plain.stdout, ['stalled 3'], []],
      );
    });
  }

  it('hold from an env file for just one command of a script, which is then a gap', async () => {
    const cwd = envFileProject();
    const command = [...NPM_RUN, 'several'];
    const [plain, watched] = await Promise.all([
      execute(command, { cwd }),
      watchCommand(command, cwd),
    ]);
    assert.equal(new Set(plain.stdout.trim().split('\n')).size, 2);
    assert.equal(watched.stdout, plain.stdout);
    assert.match(messagesOf(watched), /^'node --env-file=app.env main.mjs' was not watched, nor/);
  });

  it("win over an env file's, as they do unwatched", async () => {
    const cwd = envFileProject();
    const command = ['node', '--env-file=app.env', 'main.mjs'];
    const options = withVariables({ NODE_OPTIONS: '--max-old-space-size=900' });
    const plain = await execute(command, { cwd, ...options });
    assert.ok(Number(plain.stdout) > 900 * 2 ** 20);
    assert.equal((await watchCommand(command, cwd, options)).stdout, plain.stdout);
  });

  it("hold from Node's configuration file, which is then a gap", async () => {
    const cwd = workspace({ 'app.json': '{ "nodeOptions": { "title": "configured" } }' });
    const command = [node('24'), '--experimental-config-file=app.json', '-p', 'process.title'];
    const watched = await watchCommand(command, cwd);
    assert.equal(watched.stdout, 'configured\n');
    assert.match(messagesOf(watched), /would hide the 'nodeOptions'/);
  });

  it("give the program the debugger's port", async () => {
    const port = await freePort();
    const { stdout } = await streamscope(
      ['run', '--', 'node', '-p', "require('inspector').url()"],
      withVariables({ NODE_OPTIONS: `--inspect=127.0.0.1:${port}` }),
    );
    assert.match(stdout, new RegExp(`^ws://127.0.0.1:${port}/`));
  });
});

describe("a program under Node's permission model", () => {
  for (const [version, flag] of [
    ['20.12.2', '--experimental-permission'],
    ['22', '--permission'],
    ['24', '--permission'],
  ]) {
    it(`runs on Node ${version}, also as a child, and is a gap`, async () => {
      const cwd = workspace({ 'main.cjs': "console.log(process.permission.has('fs.write'))" });
      const command = [node(version), flag, `--allow-fs-read=${cwd}`, 'main.cjs'];
      const parent = `const [file, ...args] = ${JSON.stringify(command)};
        require('child_process').execFileSync(file, args, { stdio: 'inherit' });`;
      for (const words of [command, [node(version), '-e', parent]]) {
        const watched = await watchCommand(words, cwd);
        assert.deepEqual([watched.code, watched.stdout], [0, 'false\n'], watched.stderr);
        assert.match(messagesOf(watched), /^'node --.*permission model keeps the agent out.*$/);
      }
    });
  }
});

describe('the start of streamscope run', () => {
  it('leaves a Node that is too old unwatched, and says so even beside a watched one', async () => {
    const cwd = workspace({
      'old.cjs': "new (require('events'))().on('x', () => {}); console.log('ran');",
    });
    const watched = await watchCommand(
      ['sh', '-c', `'${node('16')}' old.cjs && node old.cjs`],
      cwd,
    );
    assert.deepEqual([watched.code, watched.stdout], [0, 'ran\nran\n']);
    assert.match(
      messagesOf(watched),
      /^A process on Node 16\.\S+ was not watched\. Use Node 20.*$/,
    );
  });

  it('says that the temporary folder does not exist', async () => {
    const TMPDIR = '/no/such/folder';
    const { code, stderr } = await streamscope(
      ['run', '--', 'node', '-v'],
      withVariables({ TMPDIR }),
    );
    assert.equal(code, 2);
    assert.match(
      stderr,
      /^streamscope: Cannot use the temporary folder '\/no\/such\/folder': it does not exist\. Set TMPDIR.*\n$/,
    );
  });

  it("watches a program under Yarn's Plug'n'Play", async () => {
    const cwd = scratch();
    for (const name of ['dist', 'package.json']) {
      cpSync(join(ROOT, name), join(cwd, 'packed', name), { recursive: true });
    }
    const project = workspace({
      'main.mjs': STALLS,
      'yarn.lock': '',
      'package.json': JSON.stringify({
        type: 'module',
        dependencies: { streamscope: `file:${cwd}/packed` },
      }),
    });
    const options = withVariables({
      YARN_ENABLE_NETWORK: '0',
      YARN_ENABLE_TELEMETRY: '0',
      YARN_ENABLE_IMMUTABLE_INSTALLS: '0',
      YARN_GLOBAL_FOLDER: join(cwd, 'global'),
    });
    const yarn = (...args) =>
      execute([process.execPath, YARN, ...args], { cwd: project, ...options });
    const installed = await yarn('install');
    assert.equal(installed.code, 0, installed.stdout);
    assert.match(readFileSync(join(project, '.pnp.cjs'), 'utf8'), /streamscope/);

    const { code, stderr } = await yarn('streamscope', 'run', '--', 'node', 'main.mjs');
    assert.equal(code, 0, stderr);
    assert.match(stderr, /stalled: toList waits[^]*main\.mjs:3/);
  });
});

describe("the user's catalogue", () => {
  const PRINTS_ENTRIES = [
    'node',
    '-p',
    'JSON.parse(process.env.STREAMSCOPE_CATALOGUE).apis.map((api) => api.id).join()',
  ];
  const configWith = (name: string) =>
    JSON.stringify({ apis: [{ name, acquire: 'bus.watch(handler)', release: 'handle.stop()' }] });

  it('comes from the configuration nearest to the working folder', async () => {
    const root = workspace({
      'streamscope.config.json': configWith('far'),
      'app/streamscope.config.json': configWith('near'),
      'app/src/main.js': '',
    });
    const { stdout, gaps } = await watchCommand(PRINTS_ENTRIES, join(root, 'app/src'));
    assert.deepEqual([stdout, gaps], ['user:near\n', []]);
  });

  it('is a gap with its line when it has a mistake, and the program runs', async () => {
    const cwd = workspace({ 'streamscope.config.json': '{\n  "apis": 3\n}' });
    const watched = await watchCommand(PRINTS_ENTRIES, cwd);
    assert.deepEqual([watched.code, watched.stdout], [0, '\n']);
    assert.match(messagesOf(watched), /are not watched\. .*streamscope\.config\.json:2:3: 'apis'/);
  });
});
