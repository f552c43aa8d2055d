export type Language = 'typescript' | 'javascript' | 'dart';

/** A single-file component holds its scripts among markup. */
export const isComponentFile = (file: string): boolean => /\.(?:vue|svelte)$/.test(file);

/** A component's script may say that it is TypeScript. */
export function languageOf(file: string): Language | undefined {
  if (file.endsWith('.dart')) return 'dart';
  if (/\.(?:[cm]?ts|tsx)$/.test(file)) return 'typescript';
  return /\.(?:[cm]?js|jsx)$/.test(file) || isComponentFile(file) ? 'javascript' : undefined;
}

/** Files that hold scripts which lint cannot read. */
export const UNREAD_ENDINGS = ['.astro', '.marko', '.coffee'];

/** A larger file is generated or bundled. The largest hand-written ones are a tenth of this. */
export const MAX_LINTED_BYTES = 5 * 1024 * 1024;
export const TOO_LARGE = `it is larger than ${MAX_LINTED_BYTES / 1024 / 1024} MB`;

/** A written line is shorter, unless it holds data. */
const MINIFIED_LINE_LENGTH = 1000;
/** How a minifier starts a bundle, also where it breaks the lines. */
const MINIFIED_START = /^!function\([\w,]*\)\{\S/m;

/** A warning in a bundle is of no use, and its long lines take long to lint. */
export function isMinified(text: string): boolean {
  if (text.length <= 10 * MINIFIED_LINE_LENGTH) return false;
  const packed = text
    .split('\n')
    .filter((line) => line.length > MINIFIED_LINE_LENGTH && /\)[;{]\S/.test(line));
  const packedLength = packed.reduce((sum, { length }) => sum + length, 0);
  return packedLength > text.length / 2 || MINIFIED_START.test(text);
}
