// Finds the outside programs that the tests need, and installs those that are missing.
import { execFileSync } from 'node:child_process';
import { existsSync, writeFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { delimiter, join } from 'node:path';

export const DART_VERSION = '3.12.1';
const CODE_SERVER_VERSION = '4.114.0';
const cache = process.env.STREAMSCOPE_TOOLS ?? join(homedir(), '.cache', 'streamscope');

export const BROWSER_FLAGS = [
  '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1',
  '--disable-background-networking',
  '--disable-component-update',
  '--disable-sync',
  '--no-first-run',
  '--disable-quic',
];

function onPath(...names) {
  const folders = (process.env.PATH ?? '').split(delimiter);
  return names
    .flatMap((name) => folders.map((folder) => join(folder, name)))
    .find((file) => existsSync(file));
}

function fromCondaForge(name, version, program) {
  const prefix = join(cache, `${name}-${version}`);
  if (!existsSync(join(prefix, 'bin', program))) {
    if (!onPath('micromamba'))
      throw new Error(
        `${name} ${version} is needed, and micromamba, which installs it, is not on the path.`,
      );
    console.error(`Installing ${name} ${version} in ${prefix}`);
    execFileSync(
      'micromamba',
      [
        'create',
        '-y',
        '-q',
        '-p',
        prefix,
        '--override-channels',
        '-c',
        'conda-forge',
        `${name}=${version}`,
      ],
      { stdio: ['ignore', 2, 2] },
    );
  }
  return prefix;
}

export function dart(version = DART_VERSION) {
  const prefix = fromCondaForge('dart-sdk', version, 'dart');
  // This build lacks the file, and `dart analyze` crashes without it.
  if (!existsSync(join(prefix, 'version'))) writeFileSync(join(prefix, 'version'), `${version}\n`);
  return join(prefix, 'bin', 'dart');
}

/** A command line. Its own launcher takes whichever Node is on the path, and the extension host needs the one beside it. */
export function codeServer() {
  const prefix = fromCondaForge('code-server', CODE_SERVER_VERSION, 'code-server');
  return [join(prefix, 'bin/node'), join(prefix, 'share/code-server/out/node/entry.js')];
}

export function chromium() {
  const find = () =>
    process.env.CHROMIUM ?? onPath('chromium', 'chromium-browser', 'google-chrome');
  if (find()) return find();
  if (!onPath('apt-get'))
    throw new Error('Chromium is needed. Install it, or set CHROMIUM to its path.');
  console.error('Installing Chromium with apt-get');
  const asRoot = process.getuid?.() === 0 ? [] : ['sudo'];
  for (const args of [
    ['update', '-qq'],
    ['install', '-y', '-qq', 'chromium', 'fonts-dejavu-core'],
  ]) {
    const [command, ...rest] = [...asRoot, 'apt-get', ...args];
    execFileSync(command, rest, { stdio: ['inherit', 2, 2] });
  }
  return find();
}

export function node(version) {
  return join(fromCondaForge('nodejs', version, 'node'), 'bin', 'node');
}
