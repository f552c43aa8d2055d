import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { delimiter, dirname, join } from 'node:path';
import { node } from '../../scripts/tools.mjs';
import { commandFor } from '../../src/targets';
import { scratch, workspace } from '../support/workspace';

/** Runs a TypeScript text as Run Current File would, in a project with no tsx. */
function runOn(version: string, text: string) {
  const cwd = scratch();
  const file = join(cwd, 'main.ts');
  writeFileSync(file, text);
  const env = { PATH: dirname(node(version)) + delimiter + process.env.PATH };
  const [command, ...args] = commandFor(file, {}, { cwd, env });
  return execFileSync(command, args, { env, encoding: 'utf8', stdio: 'pipe' });
}

describe('the command that runs a file', () => {
  it("uses what the user's Node has for TypeScript, or says that it has nothing", () => {
    assert.equal(runOn('26.10.0', 'const n: number = 1; console.log(n)'), '1\n');
    assert.equal(runOn('22', 'enum E { A = 2 } console.log(E.A)'), '2\n');
    assert.throws(() => runOn('20.12.2', ''), /cannot run TypeScript\. Add tsx/);
  });

  it('reads dart.sdkPath from the home folder or the workspace, as the SDK or its bin', () => {
    const cwd = workspace({ 'sdk/bin/dart': '' });
    const dartOf = (path) => commandFor('a.dart', { 'dart.sdkPath': path }, { cwd, env: {} })[0];
    assert.deepEqual(['sdk', './sdk/bin', '~/no-such-sdk/bin'].map(dartOf), [
      join(cwd, 'sdk/bin/dart'),
      join(cwd, 'sdk/bin/dart'),
      join(homedir(), 'no-such-sdk/bin/dart'),
    ]);
  });
});
