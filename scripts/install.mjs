// Installs the npm dependencies of a folder, by default this one, unless they are already those of the lock file.
import { execSync } from 'node:child_process';
import { readFileSync, rmSync, writeFileSync } from 'node:fs';

process.chdir(process.argv[2] ?? '.');

const STAMP = 'node_modules/.installed-lock.json';
const lock = readFileSync('package-lock.json', 'utf8');

function installedLock() {
  try {
    return readFileSync(STAMP, 'utf8');
  } catch {
    return undefined;
  }
}

if (installedLock() !== lock) {
  rmSync(STAMP, { force: true });
  execSync('npm ci --ignore-scripts --no-audit --no-fund', { stdio: 'inherit' });
  writeFileSync(STAMP, lock);
}
