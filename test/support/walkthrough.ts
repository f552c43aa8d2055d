// Follows a page of the docs as a reader would: saves its files, applies its fixes and runs its commands.
import assert from 'node:assert/strict';
import { mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { delimiter, dirname, join } from 'node:path';
import { dart } from '../../scripts/tools.mjs';
import { execute } from './cli';
import { ROOT, workspace } from './workspace';

export interface Transcript {
  command: string;
  /** The output that the page shows. */
  shown: string;
  printed: string;
}

/** A block whose first line is such a comment is a whole file. */
const FILE_NAME = /^(?:\/\/|<!--) ([\w/.-]+\.\w+)(?: -->)?\n/;

export function codeBlocks(text: string) {
  return [...text.matchAll(/```(\w+)\n([^]*?)```/g)].map(([, language, code]) => ({
    language,
    code,
  }));
}

/** A project that has installed this package, RxJS and vitest. */
function readersProject() {
  const folder = workspace({}, { installed: true });
  const modules = join(folder, 'node_modules');
  mkdirSync(join(modules, '.bin'));
  symlinkSync(join(ROOT, 'node_modules/vitest'), join(modules, 'vitest'));
  symlinkSync('../vitest/vitest.mjs', join(modules, '.bin/vitest'));
  symlinkSync('../streamscope/dist/cli.cjs', join(modules, '.bin/streamscope'));
  return folder;
}

/** The text before a diff, whose added lines are left out, or the text after it. */
function sideOf(diff: string, leftOut: '+' | '-'): string {
  const lines = diff.split('\n').filter((line) => !line.startsWith(leftOut));
  return lines.map((line) => line.slice(1)).join('\n');
}

function applyDiff(file: string, diff: string): void {
  let text = readFileSync(file, 'utf8');
  for (const hunk of diff.split('@@\n')) {
    const before = sideOf(hunk, '+');
    assert.ok(text.includes(before), `${file} does not hold:\n${before}`);
    text = text.replace(before, () => sideOf(hunk, '-'));
  }
  writeFileSync(file, text);
}

async function outputOf(command: string, cwd: string): Promise<string> {
  const path = [join(cwd, 'node_modules/.bin'), dirname(dart()), process.env.PATH].join(delimiter);
  const env = { ...process.env, PATH: path, NO_COLOR: '1' };
  // The path does what npx would, without its start-up.
  const direct = command.replace(/^npx /, '');
  // On a busy machine, vitest's own time limits would fail a sound test.
  const flags = direct.startsWith('vitest') ? '--testTimeout=0 --hookTimeout=0' : '';
  const line = `${direct} ${flags} 2>&1`;
  const { stdout } = await execute([line], { cwd, env, shell: true });
  return stdout.replaceAll(`${cwd}/`, '');
}

/** A diff changes the last file before it. `page` needs an app's server, so it is not run. */
export async function follow(page: string): Promise<Transcript[]> {
  const cwd = readersProject();
  const transcripts: Transcript[] = [];
  let file;
  for (const { language, code } of codeBlocks(page)) {
    const name = FILE_NAME.exec(code)?.[1];
    if (name) {
      file = join(cwd, name);
      mkdirSync(dirname(file), { recursive: true });
      writeFileSync(file, code);
    } else if (language === 'diff') {
      applyDiff(file, code);
    } else if (language === 'console' && !code.includes('streamscope page')) {
      const [, command, shown] = /^\$ (.*)\n([^]*)/.exec(code);
      transcripts.push({ command, shown, printed: await outputOf(command, cwd) });
    }
  }
  return transcripts;
}
