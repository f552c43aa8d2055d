import { make, type Node } from '../tree';
import type { Expressions } from './expressions';
import type { Cursor } from './tokens';

const JUMPS = ['return', 'yield', 'break', 'continue'];
const NOT_TYPES = ['await', 'throw', 'new', 'this', 'super', 'assert', ...JUMPS];
const VARIABLE_KEYWORDS = ['final', 'var', 'late', 'const'];

/** Reads Dart statements. */
export class Statements {
  constructor(
    private readonly cursor: Cursor,
    private readonly expressions: Expressions,
    private readonly readDeclaration: () => Node[],
  ) {}

  block(): Node {
    const { cursor } = this;
    const { start } = cursor.token;
    const statements = cursor.inside(() => this.statement());
    return make('block', start, cursor.lastEnd, statements);
  }

  private statement(): Node[] {
    const { cursor } = this;
    if (cursor.accept(';') || this.skipLabel()) return [];
    if (cursor.is('{')) return [this.block()];
    if (cursor.is('if')) return [this.ifStatement()];
    if (cursor.is('switch')) return [this.switchStatement()];
    if (cursor.is('try')) return [this.tryStatement()];
    const isAwaitFor = cursor.is('await') && cursor.next.text === 'for';
    if (isAwaitFor || cursor.is('for', 'while', 'do')) return [this.loop()];
    return this.startsDeclaration() ? this.readDeclaration() : this.simpleStatement();
  }

  /** Passes over `case …:`, `default:` or `name:`. Returns whether it did. */
  private skipLabel(): boolean {
    const { cursor } = this;
    const isNamed = cursor.token.kind === 'word' && cursor.next.text === ':';
    if (!cursor.accept('case', 'default') && !isNamed) return false;
    cursor.skipTo(':');
    cursor.take();
    return true;
  }

  /** What stands in the parentheses after a keyword. */
  private head(): Node[] {
    return this.cursor.is('(') ? this.expressions.items() : [];
  }

  private ifStatement(): Node {
    const { cursor } = this;
    const { start } = cursor.take();
    const [test] = this.head();
    const arms = this.statement();
    if (cursor.accept('else')) arms.push(...this.statement());
    return make('branch', start, cursor.lastEnd, [test, ...arms], { test });
  }

  private switchStatement(): Node {
    const { cursor } = this;
    const { start } = cursor.take();
    const [test] = this.head();
    const arms = cursor.is('{') ? cursor.inside(() => this.statement()) : [];
    return make('branch', start, cursor.lastEnd, [test, ...arms], { test });
  }

  private loop(): Node {
    const { cursor } = this;
    const { start } = cursor.token;
    const awaitsEach = cursor.accept('await');
    const isBodyFirst = cursor.take().text === 'do';
    const parts = isBodyFirst ? this.statement() : [...this.head(), ...this.statement()];
    if (isBodyFirst && cursor.accept('while')) parts.push(...this.head());
    return make('loop', start, cursor.lastEnd, parts, { awaitsEach });
  }

  private tryStatement(): Node {
    const { cursor } = this;
    const { start } = cursor.take();
    const blocks = this.statement();
    while (cursor.is('catch', 'finally') || (cursor.is('on') && cursor.next.kind === 'word')) {
      cursor.skipTo('{');
      blocks.push(...this.statement());
    }
    return make('try', start, cursor.lastEnd, blocks);
  }

  /** An expression or a jump. The tree has every jump but `yield` as a `return`. */
  private simpleStatement(): Node[] {
    const { cursor } = this;
    const { start, text } = cursor.token;
    const isJump = cursor.accept(...JUMPS, 'rethrow');
    if (text === 'yield') cursor.accept('*');
    const value = this.expressions.read();
    if (!value && !isJump) return [];
    cursor.expect(';');
    if (isJump)
      return [make(text === 'yield' ? 'other' : 'return', start, cursor.lastEnd, [value])];
    return [value?.kind === 'throw' ? value : make('statement', start, cursor.lastEnd, [value])];
  }

  private startsDeclaration(): boolean {
    const { cursor } = this;
    if (cursor.is('@')) return true;
    if (cursor.is(...NOT_TYPES)) return false;
    let index = cursor.index;
    while (VARIABLE_KEYWORDS.includes(cursor.at(index).text)) index++;
    const hasKeyword = index > cursor.index;

    const afterType = cursor.afterType(index);
    const isTernary = !hasKeyword && this.isSpacedQuestionMark(afterType - 1);
    if (afterType > 0 && !isTernary && this.isDeclaredName(afterType)) return true;
    return this.isDeclaredName(index) && (hasKeyword || cursor.at(index + 1).text === '(');
  }

  /** Tells `a ? b = c : d` from `A? b = c`. */
  private isSpacedQuestionMark(index: number): boolean {
    const mark = this.cursor.at(index);
    const before = this.cursor.at(index - 1);
    return mark.text === '?' && before.kind === 'word' && mark.start > before.end;
  }

  /** Whether what follows a word shows it to be the name of a new variable or function. */
  private isDeclaredName(index: number): boolean {
    const { cursor } = this;
    if (cursor.at(index).kind !== 'word') return false;
    if (['=', ';', ','].includes(cursor.at(index + 1).text)) return true;
    const afterGenerics = Math.max(index + 1, cursor.afterTypeArguments(index + 1));
    return this.expressions.startsFunction(afterGenerics);
  }
}
