import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import {
  chmodSync,
  lstatSync,
  readFileSync,
  readdirSync,
  statSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { UserError } from '../../src/errors/user-error';
import { checkWritable, writeWhole } from '../../src/files/write';
import { launch } from '../support/cli';
import { scratch } from '../support/workspace';

describe('writing a whole file', () => {
  let folder: string;
  const path = (name: string) => join(folder, name);
  beforeEach(() => {
    folder = scratch();
  });

  it('keeps its mode, and leaves nothing beside it', () => {
    writeFileSync(path('file'), 'a longer, older text');
    chmodSync(path('file'), 0o750);
    writeWhole(path('file'), 'né');
    assert.equal(readFileSync(path('file'), 'utf8'), 'né');
    assert.equal(statSync(path('file')).mode & 0o777, 0o750);
    assert.deepEqual(readdirSync(folder), ['file']);
  });

  it('goes through a chain of symbolic links, whether or not the file is there', () => {
    symlinkSync('second', path('first'));
    symlinkSync('deep/file', path('second'));
    for (const text of ['made', 'replaced']) {
      writeWhole(path('first'), text);
      assert.equal(readFileSync(path('deep/file'), 'utf8'), text);
      assert.ok(lstatSync(path('first')).isSymbolicLink());
    }
  });

  it('writes into a named pipe, which the check before it leaves unopened', async () => {
    execFileSync('mkfifo', [path('pipe')]);
    const reader = launch(['cat', path('pipe')]);
    checkWritable(path('pipe'));
    writeWhole(path('pipe'), 'text');
    assert.equal((await reader.ended).stdout, 'text');
    assert.ok(statSync(path('pipe')).isFIFO());
  });

  it('is checked without making the file', () => {
    checkWritable(path('file'));
    assert.deepEqual(readdirSync(folder), []);
  });

  it('is refused in words for a folder, a loop of links and a closed descriptor', () => {
    symlinkSync('loop', path('loop'));
    for (const file of [folder, path('loop'), '/dev/fd/987']) {
      assert.throws(() => checkWritable(file), UserError);
      assert.throws(() => writeWhole(file, 'text'), UserError);
    }
  });
});
