import type { Language } from './unit';

export function languageOf(file: string): Language | undefined {
  if (file.endsWith('.dart')) return 'dart';
  return /\.(?:[cm]?ts|tsx)$/.test(file)
    ? 'typescript'
    : /\.(?:[cm]?js|jsx)$/.test(file)
      ? 'javascript'
      : undefined;
}

/** A larger file is generated or bundled. The largest hand-written ones are a tenth of this. */
export const MAX_LINTED_BYTES = 5 * 1024 * 1024;
export const TOO_LARGE = `it is larger than ${MAX_LINTED_BYTES / 1024 / 1024} MB`;

/** No rule can speak of a text without one of these words. */
export const MAY_MATTER =
  /subscribe|[lL]isten|\.o(?:n|ff)\s*\(|Subject|StreamController|shareReplay|asBroadcastStream|[uU]ntil|Promise\.all|wait(?:All)?\b(?<!await)|Stream\b/;
