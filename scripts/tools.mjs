// Finds the outside programs that the tests need, and installs those that are missing.
import { execFileSync } from 'node:child_process';
import { existsSync, writeFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { delimiter, join } from 'node:path';

export const DART_VERSION = '3.12.1';
const CODE_SERVER_VERSION = '4.114.0';
const cache = process.env.STREAMSCOPE_TOOLS ?? join(homedir(), '.cache', 'streamscope');
/** An installer's output goes here, so that it never mixes with a benchmark's tables. */
const STDERR = 2;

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

/** Returns the folder in which a package is installed. `program` is a file that its `bin` holds. */
function fromCondaForge(name, version, program) {
  const prefix = join(cache, `${name}-${version}`);
  if (existsSync(join(prefix, 'bin', program))) return prefix;
  if (!onPath('micromamba')) {
    throw new Error(
      `${name} ${version} is needed, and micromamba, which installs it, is not on the path.`,
    );
  }
  console.error(`Installing ${name} ${version} in ${prefix}`);
  const channel = ['--override-channels', '-c', 'conda-forge'];
  const args = ['create', '-y', '-q', '-p', prefix, ...channel, `${name}=${version}`];
  execFileSync('micromamba', args, { stdio: ['ignore', STDERR, STDERR] });
  return prefix;
}

function aptGet(...args) {
  const asRoot = process.getuid?.() === 0 ? [] : ['sudo'];
  const [command, ...rest] = [...asRoot, 'apt-get', ...args];
  execFileSync(command, rest, { stdio: ['inherit', STDERR, STDERR] });
}

export function dart(version = DART_VERSION) {
  const prefix = fromCondaForge('dart-sdk', version, 'dart');
  // conda-forge's SDK lacks its `version` file, and `dart analyze` crashes without it.
  if (!existsSync(join(prefix, 'version'))) writeFileSync(join(prefix, 'version'), `${version}\n`);
  return join(prefix, 'bin', 'dart');
}

/**
 * The command line that starts code-server. Its own launcher takes whichever Node is on the path,
 * but the extension host needs the Node that was installed with it.
 */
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
  aptGet('update', '-qq');
  aptGet('install', '-y', '-qq', 'chromium', 'fonts-dejavu-core');
  return find();
}

export function node(version) {
  return join(fromCondaForge('nodejs', version, 'node'), 'bin', 'node');
}
