import assert from 'node:assert/strict';
import { readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { STALLS, execute } from './support/cli';
import { packageExtension } from './support/code-server';
import { ROOT, workspace } from './support/workspace';

describe('the packages', function () {
  this.timeout(120_000);
  const cwd = join(workspace({ 'app/package.json': '{}', 'app/main.mjs': STALLS }), 'app');
  let tarball;

  before(async () => {
    const { stdout } = await execute(
      ['npm', 'pack', '--ignore-scripts', '--silent', '--pack-destination', cwd],
      { cwd: ROOT },
    );
    tarball = join(cwd, stdout.trim().split('\n').at(-1));
  });

  it('install in another folder, and watch a program that imports the library', async () => {
    await execute(['npm', 'install', '--offline', '--no-audit', tarball], { cwd });
    const manifest = readFileSync(join(cwd, 'node_modules/streamscope/package.json'), 'utf8');
    assert.equal(JSON.parse(manifest).dependencies, undefined);
    const { code, stderr } = await execute(
      [join(cwd, 'node_modules/.bin/streamscope'), 'run', '--check', '--', 'node', 'main.mjs'],
      { cwd },
    );
    assert.equal(code, 1);
    assert.match(stderr, /stalled: .*\n.*main\.mjs:3:34/);

    const shared =
      "import('streamscope').then(({ Stream }) => console.log(Stream === require('streamscope').Stream))";
    assert.equal((await execute(['node', '-e', shared], { cwd })).stdout, 'true\n');
  });

  for (const [tool, ...flags] of [['publint', '--strict'], ['attw']]) {
    it(`pass ${tool}`, async () => {
      const { code, stdout, stderr } = await execute(
        [join(ROOT, 'node_modules/.bin', tool), ...flags, tarball],
        { cwd },
      );
      assert.equal(code, 0, stdout + stderr);
    });
  }

  it('carry the licences of what they bundle', () =>
    assert.match(
      readFileSync(join(ROOT, 'dist/THIRD-PARTY-NOTICES.txt'), 'utf8'),
      /^preact .*\(MIT\)\n\n.*MIT[^]*^typescript .*\(Apache-2\.0\)/m,
    ));

  it('keep the extension under 5 MB', () => assert.ok(statSync(packageExtension()).size < 5e6));
});
