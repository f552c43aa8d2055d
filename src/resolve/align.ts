// Finds a call in its source by its name, where a source map is coarse or there is none.
import type { Location } from '../source/location';

const WORD = /[\p{ID_Continue}$]+/gu;
/** A segment or a name is never longer, so a minified line is not searched to its end. */
const MAX_REACH = 500;

type LineAndColumn = Pick<Location, 'line' | 'column'>;

/**
 * The call of an imported function becomes `(0, module.name)(…)`, with its frame at the last `(`.
 */
function importedAt(text: string, offset: number): string | undefined {
  const before = text.slice(Math.max(0, offset - MAX_REACH), offset);
  return before.endsWith(')') ? before.match(WORD)?.at(-1) : undefined;
}

function calledAt(text: string, offset: number): string | undefined {
  return importedAt(text, offset) ?? text.slice(offset, offset + MAX_REACH).match(WORD)?.[0];
}

/** Where a word stands in one line, outside the comments that a bundler adds and drops. */
function offsetsOf(word: string, text: string): number[] {
  if (!text.includes(word) || text.startsWith('//# source')) return [];
  const code = text.replace(/\/\*.*?\*\//g, (comment) => ' '.repeat(comment.length));
  return [...code.matchAll(WORD)].filter(([found]) => found === word).map(({ index }) => index);
}

function occurrences(word: string, lines: readonly string[]): LineAndColumn[] {
  return lines.flatMap((text, index) =>
    offsetsOf(word, text).map((offset) => ({ line: index + 1, column: offset + 1 })),
  );
}

/**
 * Some maps have one segment for a whole statement. Given a call's offset in such a segment, this
 * returns its offset in the source that the segment maps to.
 */
export function sharpen(segment: string, offset: number, source: string): number {
  const word = offset > 0 && offset < MAX_REACH ? calledAt(segment, offset) : undefined;
  if (!word) return 0;
  const upToCall = offsetsOf(word, segment.slice(0, 2 * MAX_REACH)).filter((at) => at <= offset);
  return offsetsOf(word, source.slice(0, 2 * MAX_REACH))[upToCall.length - 1] ?? 0;
}

/**
 * Finds a call of a module's generated text in its source, with no map. A bundler adds lines and
 * renames imports, but keeps the order of what it leaves alone.
 */
export function align(
  generated: readonly string[],
  call: LineAndColumn,
  source: readonly string[],
): LineAndColumn | undefined {
  const { line } = call;
  // A frame may point at no name, or at one that was changed. Any other name still gives the line.
  const names = [...(generated[line - 1] ?? '').slice(0, MAX_REACH).matchAll(WORD)];
  for (const column of [call.column, ...names.map(({ index }) => index + 1)]) {
    const found = alignByName(generated, { line, column }, source);
    if (found) return found;
  }
  return undefined;
}

function alignByName(
  generated: readonly string[],
  { line, column }: LineAndColumn,
  source: readonly string[],
): LineAndColumn | undefined {
  const text = generated[line - 1] ?? '';
  const word = calledAt(text, column - 1);
  if (!word) return undefined;
  const inGenerated = occurrences(word, generated);
  const inSource = occurrences(word, source);
  // An import names its function once more, above all of its calls.
  const extra = inSource.length - inGenerated.length;
  const isSameCode = extra === 0 || (extra === 1 && importedAt(text, column - 1) !== undefined);
  const after = inGenerated.filter(
    (each) => each.line > line || (each.line === line && each.column > column),
  );
  return isSameCode ? inSource.at(-1 - after.length) : undefined;
}
