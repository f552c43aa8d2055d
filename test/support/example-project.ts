import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT, workspace } from './workspace';

/** A user's project with the leaking example, its fix, and an ordinary launch configuration. */
export function exampleProject(files = {}) {
  const example = (name: string) =>
    readFileSync(join(ROOT, 'examples/listener-never-cancelled', name), 'utf8');
  return workspace({
    'ticker.mjs': example('bug.mjs'),
    'fixed.mjs': example('fixed.mjs'),
    '.vscode/launch.json': JSON.stringify({
      version: '0.2.0',
      configurations: [
        { type: 'node', request: 'launch', name: 'Run', program: '${file}', args: ['600'] },
      ],
    }),
    ...files,
  });
}
