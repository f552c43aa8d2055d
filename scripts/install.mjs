// Installs npm dependencies, unless they are already those of the lock file.
//
//   install.mjs            the project's own
//   install.mjs FOLDER…    those of every package in or under each folder that has a lock file
import { execSync } from 'node:child_process';
import { existsSync, readFileSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

const LOCK = 'package-lock.json';
/** A copy of the lock file, written once an install from it has succeeded. */
const STAMP = 'node_modules/.installed-lock.json';

function packagesUnder(folder) {
  const below = readdirSync(folder, { withFileTypes: true })
    .filter((entry) => entry.isDirectory() && entry.name !== 'node_modules')
    .flatMap((entry) => packagesUnder(join(folder, entry.name)));
  return existsSync(join(folder, LOCK)) ? [folder, ...below] : below;
}

function install(folder) {
  const lock = readFileSync(join(folder, LOCK), 'utf8');
  const stamp = join(folder, STAMP);
  if (existsSync(stamp) && readFileSync(stamp, 'utf8') === lock) return;
  console.log(`Installing the packages of ${join(folder, LOCK)}`);
  rmSync(stamp, { force: true });
  execSync('npm ci --ignore-scripts --no-audit --no-fund', { cwd: folder, stdio: 'inherit' });
  writeFileSync(stamp, lock);
}

const roots = process.argv.slice(2);
const folders = roots.length > 0 ? roots.flatMap(packagesUnder) : ['.'];
for (const folder of folders) install(folder);
