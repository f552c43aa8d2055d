import {
  cpSync,
  mkdirSync,
  mkdtempSync,
  realpathSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join, resolve } from 'node:path';

export const ROOT = resolve(__dirname, '../..');
const LINKED_PACKAGES = ['rxjs', 'rxjs6', 'tsx', 'preact'];

const made: string[] = [];
process.on('exit', () =>
  made.forEach((folder) => rmSync(folder, { recursive: true, force: true })),
);

/** An empty folder, removed when the tests end. */
export function scratch(prefix = 'streamscope-test-') {
  const folder = realpathSync(mkdtempSync(join(tmpdir(), prefix)));
  made.push(folder);
  return folder;
}

function copyPackage(target: string): void {
  for (const name of ['dist', 'package.json']) {
    cpSync(join(ROOT, name), join(target, name), { recursive: true });
  }
}

/**
 * A new folder, with a space in its name, that holds `files` and can import this package and RxJS.
 * `installed` copies the package, for a tool that would take a linked one for the user's code.
 */
export function workspace(files: Record<string, string> = {}, { installed = false } = {}) {
  const folder = scratch('streamscope test-');
  const modules = join(folder, 'node_modules');
  mkdirSync(modules);
  if (installed) copyPackage(join(modules, 'streamscope'));
  else symlinkSync(ROOT, join(modules, 'streamscope'));
  for (const name of LINKED_PACKAGES) {
    symlinkSync(join(ROOT, 'node_modules', name), join(modules, name));
  }
  for (const [name, text] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), text);
  }
  return folder;
}
