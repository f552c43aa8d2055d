/**
 * A position in the user's source. Lines and columns start at 1, and columns count UTF-16 units.
 */
export interface Location {
  file: string;
  line: number;
  column: number;
}

export function lineKey({ file, line }: Location): string {
  return `${file}:${line}`;
}

export function locationKey(location: Location): string {
  return `${lineKey(location)}:${location.column}`;
}

export function baseName(file: string): string {
  return file.slice(Math.max(file.lastIndexOf('/'), file.lastIndexOf('\\')) + 1);
}

/** A file's name without its folder and its endings. */
export function stemOf(file: string): string {
  return baseName(file).replace(/\..*/, '');
}

export function shortLocation({ file, line }: Location): string {
  return `${baseName(file)}:${line}`;
}

export const withoutMark = (text: string): string => text.replace(/^\uFEFF/, '');

/** The lines of a text, as an editor shows them. */
export function linesOf(text: string): string[] {
  return withoutMark(text).split(/\r\n|\r|\n/);
}

/** The length of the word that starts at a column, or of the rest of the line if none does. */
export function wordLength(code: string, column: number): number {
  const rest = code.slice(column - 1);
  const [word = rest.trimEnd()] = /^(?:new\s+)?[\p{ID_Continue}$]+/u.exec(rest) ?? [];
  return Math.max(1, word.length);
}
