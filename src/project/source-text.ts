import { readFileSync, statSync } from 'node:fs';
import { UserError } from '../errors/user-error';
import { MAX_LINTED_BYTES, TOO_LARGE } from '../lint/languages';
import { withoutMark } from '../source/location';

export function readIfThere(file: string): string | undefined {
  try {
    return withoutMark(readFileSync(file, 'utf8'));
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    if (code === 'ENOENT' || code === 'ENOTDIR') return undefined;
    throw new UserError(`Cannot read '${file}': ${message}`);
  }
}

export interface SourceText {
  readonly text: string;
  /** The way back to bytes, in the file's own encoding. */
  readonly encode: (text: string) => Buffer;
}

export function readSource(file: string): SourceText {
  const stats = statSync(file);
  if (!stats.isFile()) throw new Error('it is not a plain file');
  if (stats.size > MAX_LINTED_BYTES) throw new Error(TOO_LARGE);
  const bytes = readFileSync(file);
  const mark = bytes.length % 2 === 0 ? bytes.subarray(0, 2).toString('hex') : '';
  if (mark === 'fffe')
    return { text: bytes.toString('utf16le'), encode: (text) => Buffer.from(text, 'utf16le') };
  if (mark === 'feff')
    return {
      text: bytes.swap16().toString('utf16le'),
      encode: (text) => Buffer.from(text, 'utf16le').swap16(),
    };
  // Bytes that are not UTF-8 are taken one by one, so that a fix writes each back as it was.
  const encoding = Buffer.from(bytes.toString()).equals(bytes) ? 'utf8' : 'latin1';
  return { text: bytes.toString(encoding), encode: (text) => Buffer.from(text, encoding) };
}
