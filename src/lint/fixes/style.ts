import type { Node } from '../tree';
import type { Unit } from '../unit';
import { insert, type Edit } from './edit';

/** How a file is written, so that a fix can be written the same way. */
export class Style {
  readonly newline: string;
  readonly step: string;
  readonly semicolon: string;

  private constructor(
    private readonly text: string,
    isDart: boolean,
  ) {
    this.newline = text.includes('\r\n') ? '\r\n' : '\n';
    this.step = /^\S.*\{\s*\n(\t| +)\S/m.exec(text)?.[1] ?? '  ';
    this.semicolon = isDart || /;\s*$/m.test(text.slice(0, 20_000)) ? ';' : '';
  }

  static of(unit: Unit): Style {
    return unit.once('style', () => new Style(unit.text, unit.isDart));
  }

  indentAt(offset: number): string {
    const start = this.text.lastIndexOf('\n', offset - 1) + 1;
    return /^[ \t]*/.exec(this.text.slice(start, start + 200))?.[0] ?? '';
  }

  /** What separates a statement or member from the next: a new line, or a space where it shares its line. */
  gapBefore({ start }: Node): string {
    const indent = this.indentAt(start);
    return this.text.lastIndexOf('\n', start - 1) + 1 + indent.length === start
      ? this.newline + indent
      : ' ';
  }

  /** On one line, statements need a semicolon even where the file has none. */
  before(node: Node, statement: string): Edit {
    const gap = this.gapBefore(node);
    return insert(node.start, `${statement}${gap === ' ' ? ';' : this.semicolon}${gap}`);
  }

  after(node: Node, statement: string): Edit {
    const gap = this.gapBefore(node);
    const comment =
      /^[ \t]*\/\/[^\r\n]*/.exec(this.text.slice(node.end, node.end + 300))?.[0] ?? '';
    const separator =
      gap === ' ' && !/[;}]$/.test(this.text.slice(node.end - 1, node.end)) ? ';' : '';
    return insert(
      node.end + (gap === ' ' ? 0 : comment.length),
      `${separator}${gap}${statement}${gap === ' ' ? ';' : this.semicolon}`,
    );
  }

  /** A block of statements, for a line with this indentation. */
  block(indent: string, statements: string[]): string {
    return [
      '{',
      ...statements.map((each) => `${indent}${this.step}${each}${this.semicolon}`),
      `${indent}}`,
    ].join(this.newline);
  }
}
