import assert from 'node:assert/strict';
import { cpSync, readFileSync, statSync, symlinkSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { satisfies } from 'semver';
import { STALLS, execute } from './support/cli';
import { packageExtension } from './support/code-server';
import { ROOT, scratch } from './support/workspace';

/** The README names this as the oldest Node on which a clone can be built. */
const OLDEST_BUILDING_NODE = '20.19.0';

const readJson = (file: string) => JSON.parse(readFileSync(file, 'utf8'));

async function succeed(command: string[], cwd: string) {
  const { code, stdout, stderr } = await execute(command, { cwd });
  assert.equal(code, 0, stdout + stderr);
}

/** A user's project with one stalling program, and nothing installed. */
function newProject() {
  const folder = scratch('streamscope test-');
  writeFileSync(join(folder, 'package.json'), '{}');
  writeFileSync(join(folder, 'main.mjs'), STALLS);
  return folder;
}

async function assertFindsTheStall(cwd: string) {
  const { code, stderr } = await execute(
    [join(cwd, 'node_modules/.bin/streamscope'), 'run', '--check', '--', 'node', 'main.mjs'],
    { cwd },
  );
  assert.equal(code, 1);
  assert.match(stderr, /stalled: .*\n.*main\.mjs:3:34/);
}

/** Commits the sources to a new repository, whose manifest asks for no build tools. */
async function repositoryWithoutTools() {
  const folder = scratch();
  const leftOut = ['.git', 'node_modules', 'package-lock.json', 'test', 'bench'];
  cpSync(ROOT, folder, { recursive: true, filter: (path) => !leftOut.includes(basename(path)) });
  const manifest = { ...readJson(join(ROOT, 'package.json')), devDependencies: {} };
  // npm builds twice. The declarations are most of that time, and the tarball's tests check them.
  manifest.scripts.build += ' --no-types';
  writeFileSync(join(folder, 'package.json'), JSON.stringify(manifest));
  const settings = ['user.name=test', 'user.email=test@localhost', 'commit.gpgSign=false'];
  const git = ['git', ...settings.flatMap((setting) => ['-c', setting])];
  await succeed([...git, 'init'], folder);
  await succeed([...git, 'add', '.'], folder);
  await succeed([...git, 'commit', '--quiet', '--message', 'Sources'], folder);
  return folder;
}

describe('a clone', function () {
  this.timeout(300_000);

  it('locks only packages whose engines take the oldest Node that builds it', () => {
    const { packages } = readJson(join(ROOT, 'package-lock.json'));
    const refusing = Object.keys(packages).filter(
      (name) => !satisfies(OLDEST_BUILDING_NODE, packages[name].engines?.node ?? '*'),
    );
    assert.deepEqual(refusing, []);
  });

  it('builds itself when installed from a git URL, and watches a program', async () => {
    const url = `git+${pathToFileURL(await repositoryWithoutTools())}`;
    // npm builds the clone inside its cache. Our own tools are above that, so nothing is downloaded.
    const aboveCache = scratch();
    symlinkSync(join(ROOT, 'node_modules'), join(aboveCache, 'node_modules'));
    const cache = join(aboveCache, 'cache');
    const cwd = newProject();
    await succeed(['npm', 'install', '--offline', '--no-audit', '--cache', cache, url], cwd);
    await assertFindsTheStall(cwd);
  });
});

describe('the packages', function () {
  this.timeout(120_000);
  const cwd = newProject();
  let tarball;

  before(async () => {
    const { stdout } = await execute(
      ['npm', 'pack', '--ignore-scripts', '--silent', '--pack-destination', cwd],
      { cwd: ROOT },
    );
    tarball = join(cwd, stdout.trim().split('\n').at(-1));
  });

  it('install in another folder, and watch a program that imports the library', async () => {
    await succeed(['npm', 'install', '--offline', '--no-audit', tarball], cwd);
    const manifest = readJson(join(cwd, 'node_modules/streamscope/package.json'));
    assert.equal(manifest.dependencies, undefined);
    await assertFindsTheStall(cwd);

    const shared =
      "import('streamscope').then(({ Stream }) => console.log(Stream === require('streamscope').Stream))";
    assert.equal((await execute(['node', '-e', shared], { cwd })).stdout, 'true\n');
  });

  for (const [tool, ...flags] of [['publint', '--strict'], ['attw']]) {
    it(`pass ${tool}`, () =>
      succeed([join(ROOT, 'node_modules/.bin', tool), ...flags, tarball], cwd));
  }

  it('carry the licences of what they bundle', () =>
    assert.match(
      readFileSync(join(ROOT, 'dist/THIRD-PARTY-NOTICES.txt'), 'utf8'),
      /^preact .*\(MIT\)\n\n.*MIT[^]*^typescript .*\(Apache-2\.0\)/m,
    ));

  it('keep the extension under 5 MB', () => assert.ok(statSync(packageExtension()).size < 5e6));
});
