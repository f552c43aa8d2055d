// The ways in which a generated program's text is saved.
import { transformSync } from 'esbuild';
import { SEEN } from './resources';

const LAYOUTS: Record<string, (text: string) => string> = {
  plain: (text) => text,
  'CRLF and a byte-order mark': (text) => `\ufeff${text.replaceAll('\n', '\r\n')}`,
  'a shebang and tabs': (text) => `#!/usr/bin/env node\n${text.replaceAll('  ', '\t')}`,
  'wide characters': (text) => text.replace(/^ +/gm, '$&/* 流れ 🌊 */ '),
  // A semicolon stays where the next line would continue the statement, or after an empty loop.
  'no semicolons': (text) => text.replace(/(?<!; \));$(?!\s*[[(`])/gm, ''),
  'one line': (text) => text.replace(/\n */g, ' '),
  // The minifier drops the marks, so that only the count of subscriptions is checked.
  minified: (text) => transformSync(text, { minify: true }).code,
};

export const LAYOUT_NAMES = Object.keys(LAYOUTS);

/** The text of the file, and the lines of it on which a subscription must be seen. */
export function layOut(source: string, layout: string) {
  const marked = LAYOUTS[layout](source);
  const seenLines = marked
    .split('\n')
    .flatMap((line, index) => (line.includes(SEEN) ? [index + 1] : []));
  const isOneLine = layout === 'one line' || layout === 'minified';
  return { text: marked.replaceAll(SEEN, ''), seenLines, isOneLine };
}
