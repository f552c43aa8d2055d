import type { Range } from '../tree';

/** Offsets count UTF-16 units, after any byte-order mark. */
export interface Edit {
  readonly start: number;
  readonly end: number;
  readonly text: string;
}

export interface Change {
  readonly edits: readonly Edit[];
  /**
   * The file shows that it only ends the leak, and changes nothing else. Any other fix is applied
   * only by hand.
   */
  readonly isSafe: boolean;
}

export interface Fix extends Change {
  readonly title: string;
}

export const insert = (at: number, text: string): Edit => ({ start: at, end: at, text });

export const replace = ({ start, end }: Range, text: string): Edit => ({ start, end, text });

/** For a declaration that ends in a block. */
export const withoutSemicolon = (edit: Edit): Edit => ({
  ...edit,
  text: edit.text.replace(/;(\s*)$/, '$1'),
});

/** Insertions at one offset keep their order, and come before a replacement that starts there. */
export function applyEdits(text: string, edits: readonly Edit[]): string {
  let result = '';
  let done = 0;
  for (const edit of [...edits].sort((a, b) => a.start - b.start || a.end - b.end)) {
    result += text.slice(done, edit.start) + edit.text;
    done = edit.end;
  }
  return result + text.slice(done);
}
