import { outerRange, type Node } from '../tree';
import type { Unit } from '../unit';
import { insert, type Edit } from './edit';

/** How much of a line or a file is read to learn its style. */
const LINE_SAMPLE = 300;
const FILE_SAMPLE = 20_000;

/** How a file is written, so that a fix can be written the same way. */
export class Style {
  readonly newline: string;
  /** One level of indentation. */
  readonly step: string;
  readonly semicolon: string;
  readonly quote: string;

  private constructor(
    private readonly text: string,
    private readonly isDart: boolean,
  ) {
    const sample = text.slice(0, FILE_SAMPLE);
    this.newline = text.includes('\r\n') ? '\r\n' : '\n';
    this.step = /^\S.*\{\s*\n(\t| +)\S/m.exec(sample)?.[1] ?? '  ';
    this.semicolon = isDart || /;\s*(?:\/\/.*)?$/m.test(sample) ? ';' : '';
    this.quote = /\b(?:from|import) (["'])/.exec(sample)?.[1] ?? "'";
  }

  static of(unit: Unit): Style {
    return unit.once('style', () => new Style(unit.text, unit.isDart));
  }

  indentAt(offset: number): string {
    const start = this.lineStart(offset);
    return /^[ \t]*/.exec(this.text.slice(start, start + LINE_SAMPLE))?.[0] ?? '';
  }

  startsLine(offset: number): boolean {
    return this.lineStart(offset) + this.indentAt(offset).length === offset;
  }

  /** A statement may have several lines, each indented from the first. */
  before(node: Node, statement: string): Edit {
    const { start } = outerRange(node);
    if (!this.startsLine(start)) return insert(start, `${this.inline(statement)} `);
    const indent = this.indentAt(start);
    return insert(start, this.statement(statement, indent) + this.newline + indent);
  }

  /** A comment at the end of the node's line stays with the node. */
  after(node: Node, statement: string): Edit {
    const { start, end } = outerRange(node);
    const rest = /^[ \t]*(?:\/\/[^\r\n]*)?(?=\r?\n|$)/.exec(this.text.slice(end));
    if (!rest || !this.startsLine(start)) {
      const separator = this.text[end - 1] === ';' ? '' : this.separatorAfter(node);
      return insert(end, `${separator} ${this.inline(statement)}`);
    }
    const indent = this.indentAt(start);
    return insert(end + rest[0].length, this.newline + indent + this.statement(statement, indent));
  }

  /** A block of statements, for a line with this indentation. */
  block(indent: string, statements: string[]): string {
    const inner = indent + this.step;
    const lines = statements.map((each) => inner + this.statement(each, inner));
    return ['{', ...lines, `${indent}}`].join(this.newline);
  }

  /** A loop or a function around one statement, to be given to the methods above. */
  braced(head: string, statement: string): string {
    return `${head} {\n${this.step}${statement}${this.semicolon}\n}`;
  }

  statement(text: string, indent: string): string {
    const ending = isLoop(text) ? '' : this.semicolon;
    // Text that was moved from elsewhere keeps its own lines, which may be inside a string.
    const isOurs = /^(?:for|while|return \(\) (?:=> )?\{)/.test(text);
    return (isOurs ? text.replaceAll('\n', this.newline + indent) : text) + ending;
  }

  /** On one line, statements need a semicolon even where the file has none. */
  private inline(text: string): string {
    return isLoop(text) ? text.replace(/\n\s*/g, ' ') : `${text};`;
  }

  private separatorAfter({ kind }: Node): string {
    const endsItself = ['branch', 'loop', 'try', 'block', 'function'].includes(kind);
    return endsItself && this.isDart ? '' : ';';
  }

  private lineStart(offset: number): number {
    return offset === 0 ? 0 : this.text.lastIndexOf('\n', offset - 1) + 1;
  }
}

const isLoop = (text: string): boolean => /^(?:for|while) \(/.test(text) && text.endsWith('}');
