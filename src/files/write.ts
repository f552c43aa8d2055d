import {
  accessSync,
  constants,
  existsSync,
  fstatSync,
  lstatSync,
  mkdirSync,
  readlinkSync,
  realpathSync,
  statSync,
  writeFileSync,
  writeSync,
} from 'node:fs';
import { dirname, resolve } from 'node:path';
import writeFileAtomic from 'write-file-atomic';
import { UserError } from '../errors/user-error';

const STANDARD_STREAMS = new Map([
  ['/dev/stdout', 1],
  ['/dev/stderr', 2],
]);
const DESCRIPTOR_PATH = /^\/(?:dev|proc\/self)\/fd\/(\d+)$/;
/** How long to wait when a pipe's reader is behind. */
const PIPE_WAIT_MS = 5;

/** The descriptor that a path such as /dev/stdout names. */
function descriptorOf(file: string): number | undefined {
  const digits = DESCRIPTOR_PATH.exec(file)?.[1];
  return digits === undefined ? STANDARD_STREAMS.get(file) : Number(digits);
}

/** A device or a pipe must be written to, and never replaced. */
function isSpecial(file: string): boolean {
  return statSync(file, { throwIfNoEntry: false })?.isFile() === false;
}

/** Where a chain of symbolic links ends, even if no file is there yet. */
function followLinks(file: string): string {
  if (!lstatSync(file, { throwIfNoEntry: false })?.isSymbolicLink()) return file;
  return followLinks(resolve(realpathSync(dirname(file)), readlinkSync(file)));
}

/** Adds to what the descriptor has had. Opening its path again would wipe a redirected file. */
function writeToDescriptor(descriptor: number, content: Buffer): void {
  for (let written = 0; written < content.length;) {
    try {
      written += writeSync(descriptor, content, written);
    } catch (error) {
      const { code } = error as NodeJS.ErrnoException;
      // A reader such as `head` may stop early.
      if (code === 'EPIPE') return;
      if (code !== 'EAGAIN') throw error;
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, PIPE_WAIT_MS);
    }
  }
}

/** Makes the folder of a file that may be replaced, and gives the path to replace. */
function replaceablePath(file: string): string {
  const target = followLinks(file);
  mkdirSync(dirname(target), { recursive: true });
  // Renaming would replace a read-only file too.
  if (existsSync(target)) accessSync(target, constants.W_OK);
  return target;
}

/**
 * The library writes once, and does not notice when a filling disk takes only a part. So its
 * temporary file is filled by `writeFileSync`, which writes all or throws.
 */
function replace(file: string, content: string | Buffer): void {
  const tmpfileCreated = (temporary: string): void => writeFileSync(temporary, content);
  writeFileAtomic.sync(file, '', { tmpfileCreated });
}

function cannotWrite(file: string, error: unknown): UserError {
  const { code, message } = error as NodeJS.ErrnoException;
  const reason = code === 'ENOSPC' ? 'the disk is full.' : message;
  return new UserError(`Cannot write '${file}': ${reason}`);
}

/** Replaces a file's content, or leaves it as it was. Its mode, owner and symbolic links are kept. */
export function writeWhole(file: string, content: string | Buffer): void {
  try {
    const descriptor = descriptorOf(file);
    if (descriptor !== undefined) writeToDescriptor(descriptor, Buffer.from(content));
    else if (isSpecial(file)) writeFileSync(file, content);
    else replace(replaceablePath(file), content);
  } catch (error) {
    throw cannotWrite(file, error);
  }
}

/** Fails before a long run, and not after it. It neither makes the file nor changes it. */
export function checkWritable(file: string): void {
  try {
    const descriptor = descriptorOf(file);
    if (descriptor !== undefined) fstatSync(descriptor);
    else if (!isSpecial(file)) accessSync(dirname(replaceablePath(file)), constants.W_OK);
    else if (statSync(file).isDirectory()) throw new Error('it is a folder.');
    else accessSync(file, constants.W_OK);
  } catch (error) {
    throw cannotWrite(file, error);
  }
}
