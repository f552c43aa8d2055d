import type { Catalogue } from '../../../../instrumentation/catalogue/entries';
import type { Declarations } from './declarations';
import { quoted, type Wrap } from './insertions';
import type { Outline } from './outline';

/** The prefix under which a rewritten library imports the agent's hooks. */
export const HOOKS = '$ss';

/** What holds for every file of one program. */
export interface Program {
  readonly catalogue: Catalogue;
  readonly declarations: Declarations;
  readonly hooksUri: string;
  readonly hasRiverpod: boolean;
}

export interface SourceFile {
  readonly path: string;
  readonly outline: Outline;
  readonly isDependency: boolean;
  /** The lines whose calls are left as they are, because they did not compile when wrapped. */
  readonly skippedLines: Set<number>;
}

/** The named arguments of the agent's `Site`. */
export type SiteFacts = Readonly<Record<string, string | number | boolean | undefined>>;

/** The wrapped calls of one member, for telling which of them an error may come from. */
export interface MemberLines {
  readonly first: number;
  readonly last: number;
  readonly calls: number[];
}

/** One file, while it is being rewritten. */
export class FileRewrite {
  readonly wraps: Wrap[] = [];
  readonly members: MemberLines[] = [];
  /** The ranges of offsets of its assertions. */
  readonly assertions: [start: number, end: number][] = [];
  private readonly lineStarts: number[];

  constructor(
    readonly file: SourceFile,
    readonly program: Program,
  ) {
    const breaks = [...file.outline.tokens.source.matchAll(/\r\n?|\n/g)];
    this.lineStarts = [0, ...breaks.map((match) => match.index + match[0].length)];
  }

  lineAt(offset: number): number {
    let [low, high] = [0, this.lineStarts.length];
    while (high - low > 1) {
      const middle = (low + high) >> 1;
      if ((this.lineStarts[middle] as number) <= offset) low = middle;
      else high = middle;
    }
    return low + 1;
  }

  /** A constant that tells the agent of the call at an offset. */
  site(offset: number, name: string, facts: SiteFacts = {}): string {
    const line = this.lineAt(offset);
    const column = offset - (this.lineStarts[line - 1] as number) + 1;
    const named = Object.entries({ ...facts, isDependency: this.file.isDependency })
      .filter(([, value]) => value !== undefined && value !== false)
      .map(([key, value]) => `${key}: ${typeof value === 'string' ? quoted(value) : value}`);
    const all = [quoted(this.file.path), line, column, quoted(name), ...named];
    return `const ${HOOKS}.Site(${all.join(', ')})`;
  }

  /** The space keeps the new text apart from a keyword before it. */
  wrap(start: number, end: number, before: string, after: string): void {
    this.wraps.push({ start, end, before: ` ${before}`, after });
  }

  insert(offset: number, text: string): void {
    this.wraps.push({ start: offset, end: offset, before: text, after: '' });
  }
}
