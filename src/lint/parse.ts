import { scriptsOf, wrapInstance } from './components';
import { parseDart } from './dart';
import { isComponentFile, languageOf } from './languages';
import type { Parsed } from './tree';

/** Without `withTree`, a script is only checked for its syntax. */
export function parseText(file: string, text: string, withTree = true): Parsed {
  if (languageOf(file) === 'dart') return parseDart(text);
  // TypeScript's parser takes a tenth of a second to load, which a Dart project need not pay.
  const { parseScript } = require('./script') as typeof import('./script');
  if (!isComponentFile(file)) return parseScript(file, text, withTree);
  const scripts = scriptsOf(file, text);
  const parsed = parseScript(file + scripts.ending, scripts.text, withTree);
  if (scripts.instance)
    wrapInstance(parsed.root, scripts.instance, file.endsWith('.vue') ? 'vue' : 'svelte');
  return parsed;
}
