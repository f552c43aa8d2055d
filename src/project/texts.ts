// The texts and trees of the files that lint looks into, kept for as long as they are unchanged.
import { statSync } from 'node:fs';
import { parseText } from '../lint/parse';
import type { Find } from '../lint/project';
import type { Parsed } from '../lint/tree';
import { withoutMark } from '../source/location';
import { readSource } from './source-text';

/** A larger file is generated, and would take longer to parse than an edit may. */
const MAX_BYTES = 512 * 1024;

export class Text {
  private tree: Parsed | undefined;
  /** What each of a project's searches has found in it. */
  readonly found = new Map<Find, string[]>();

  constructor(
    readonly file: string,
    readonly text: string,
    readonly stamp: string,
  ) {}

  parsed(): Parsed {
    this.tree ??= parseText(this.file, this.text);
    return this.tree;
  }
}

export class Texts {
  private readonly byFile = new Map<string, Text>();

  /** Gives nothing for a file that cannot be read. Where that file is linted, that is a gap. */
  of(file: string): Text | undefined {
    try {
      const { mtimeMs, size } = statSync(file);
      const stamp = `${mtimeMs} ${size}`;
      if (size > MAX_BYTES) return undefined;
      if (this.byFile.get(file)?.stamp !== stamp) {
        this.byFile.set(file, new Text(file, withoutMark(readSource(file).text), stamp));
      }
      return this.byFile.get(file);
    } catch {
      this.byFile.delete(file);
      return undefined;
    }
  }
}
