// Applies fixes to small programs, and runs them.
import assert from 'node:assert/strict';
import { symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { transformSync } from 'esbuild';
import { dart } from '../../../scripts/tools.mjs';
import { fixText } from '../../../src/lint/fixes';
import { applyEdits } from '../../../src/lint/fixes/edit';
import { lintText } from '../../../src/lint/lint';
import { execute } from '../../support/cli';
import { ROOT, scratch } from '../../support/workspace';

/** Svelte mounts components only in its build for browsers. */
const NODE = [process.execPath, '--conditions=browser'];
const MAX_STEPS = 20;
const TYPESCRIPT = {
  compilerOptions: { experimentalDecorators: true, useDefineForClassFields: true },
};

export interface FixCase {
  readonly code: string;
  /** What the program prints before the fix, and after it. */
  readonly before: string;
  readonly after: string;
  /** `--fix` must leave it. */
  readonly isByHand?: boolean;
  /** What the fixed text must hold. */
  readonly shows?: RegExp;
}

/** Takes the first fix that is offered, again and again, as a user of the editor may. */
export function fixByHand(name: string, given: string): string {
  let text = given;
  for (let step = 0; step < MAX_STEPS; step++) {
    const [fix] = lintText(name, text).warnings.flatMap((warning) => warning.fixes());
    if (!fix) break;
    text = applyEdits(text, fix.edits);
  }
  return text;
}

/** A folder from which the frameworks can be imported. */
export function frameworksFolder(): string {
  const folder = scratch();
  symlinkSync(join(ROOT, 'test/lint/frameworks/node_modules'), join(folder, 'node_modules'));
  return folder;
}

export async function outputOf(
  name: string,
  text: string,
  others: Record<string, string> = {},
): Promise<string> {
  const folder = frameworksFolder();
  for (const [other, content] of Object.entries(others))
    writeFileSync(join(folder, other), content);
  const isDart = name.endsWith('.dart');
  const file = join(folder, isDart ? name : 'main.mjs');
  const compiled = () => transformSync(text, { loader: 'ts', tsconfigRaw: TYPESCRIPT }).code;
  writeFileSync(file, name.endsWith('.ts') ? compiled() : text);
  const { code, stdout, stderr } = await execute([...(isDart ? [dart()] : NODE), file]);
  assert.equal(code, 0, `${stderr}\n${text}`);
  return stdout.trim().replaceAll('\n', ' ');
}

/** One test for each case, which runs the program before its fix and after. */
export function fixes(
  name: string,
  prelude: string,
  cases: Record<string, FixCase>,
  run: (name: string, text: string) => Promise<string> = outputOf,
) {
  for (const [title, { code, before, after, isByHand, shows }] of Object.entries(cases)) {
    it(title, async () => {
      const text = prelude + code;
      const automatic = fixText(name, text).text;
      assert.equal(automatic === text, isByHand === true, automatic);
      const fixed = isByHand ? fixByHand(name, text) : automatic;
      assert.deepEqual(lintText(name, fixed), { warnings: [], syntaxError: undefined }, fixed);
      if (shows) assert.match(fixed, shows);
      assert.deepEqual(
        await Promise.all([run(name, text), run(name, fixed)]),
        [before, after],
        fixed,
      );
    });
  }
}
