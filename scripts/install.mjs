// Installs the npm dependencies, unless they are already those of the lock file.
import { execSync } from 'node:child_process';
import { readFileSync, rmSync, writeFileSync } from 'node:fs';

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
