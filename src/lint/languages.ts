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

/** Written code has lines of under a tenth of this, on average. */
const MINIFIED_LINE_LENGTH = 1000;
/** How a minifier starts a bundle, also where it breaks the lines. */
const MINIFIED_START = /^!function\([\w,]*\)\{\S/m;

/** A warning in a bundle is of no use, and its one line takes long to lint. */
export function isMinified(text: string): boolean {
  if (text.length <= 10 * MINIFIED_LINE_LENGTH) return false;
  return MINIFIED_START.test(text) || text.length / text.split('\n').length > MINIFIED_LINE_LENGTH;
}
