import assert from 'node:assert/strict';
import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { dart } from '../../scripts/tools.mjs';
import { outputOf } from '../../src/targets/output';
import { scratch } from '../support/workspace';

/** While `start` runs, Node picks its shell as on Windows, and gets one that splits at spaces too. */
function asOnWindows<T>(start: () => T): T {
  const { platform } = process;
  Object.defineProperty(process, 'platform', { value: 'win32' });
  process.env.comspec = '/bin/sh';
  try {
    return start();
  } finally {
    Object.defineProperty(process, 'platform', { value: platform });
    delete process.env.comspec;
  }
}

describe('a Dart command that Windows runs through a shell', () => {
  it('may have spaces and brackets in its path', async () => {
    const command = join(scratch('Program Files (x86)-'), 'dart.bat');
    symlinkSync(dart(), command);
    assert.match(await asOnWindows(() => outputOf(command, '--version')), /^Dart SDK version/);
  });
});
