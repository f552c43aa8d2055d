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

/** A new folder, with a space in its name, that holds `files` and can import this package and RxJS. `installed` copies the package, where a link would make a tool take it for the user's code. */
export function workspace(files: Record<string, string> = {}, { installed = false } = {}) {
  const folder = scratch('streamscope test-');
  mkdirSync(join(folder, 'node_modules'));
  if (installed)
    for (const name of ['dist', 'package.json'])
      cpSync(join(ROOT, name), join(folder, 'node_modules/streamscope', name), { recursive: true });
  else symlinkSync(ROOT, join(folder, 'node_modules/streamscope'));
  for (const name of ['rxjs', 'rxjs6', 'tsx', 'preact'])
    symlinkSync(join(ROOT, 'node_modules', name), join(folder, 'node_modules', name));
  for (const [name, text] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), text);
  }
  return folder;
}
