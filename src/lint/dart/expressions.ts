import { make, makeCall, makeMember, makeName, wrapped, type Func, type Node } from '../tree';
import type { Cursor } from './tokens';

const wordsOf = (text: string): Set<string> => new Set(text.split(' '));

const PREFIXES = wordsOf('- ! ~ ++ -- ... ...? ? const new final var');
const COMPARISONS = wordsOf('== != <= > <');
const ASSIGNMENT = /^(?:[-+*/%&|^]|<<|\?\?|~\/)?=$/;
const CONDITIONAL = wordsOf('? : && || ?? =>');
const BINARY = new Set([
  ...CONDITIONAL,
  ...wordsOf('+ - * / % ~/ & | ^ < > <= == != when case in'),
]);
const BODY_STARTS = wordsOf('{ => async sync');
const OPERAND_MARKS = wordsOf('( [ { - ! < .');
const NOT_VARIABLE_NAMES = new Set([...BINARY, ...wordsOf('is as else async sync')]);
/** The empty text is the end of the enclosing bracket. */
const AFTER_TYPE_ARGUMENTS = ['(', '.', '', ',', ';', '==', '!='];
const AFTER_PATTERN = ['', ',', 'when', '=>'];

/**
 * Reads Dart expressions. No rule depends on precedence, so a run of operators is one flat
 * node.
 */
export class Expressions {
  /** In a constructor's initialisers, and in a pattern, `(…) {` and `(…) =>` are not functions. */
  private allowsFunctions = true;

  constructor(
    private readonly cursor: Cursor,
    private readonly functionFrom: (start: number) => Func,
  ) {}

  startsFunction(index: number): boolean {
    const { cursor } = this;
    return cursor.at(index).text === '(' && BODY_STARTS.has(cursor.at(cursor.after(index)).text);
  }

  read({ allowsFunctions = true, allowsCascade = true } = {}): Node | undefined {
    const { cursor } = this;
    const outer = this.allowsFunctions;
    this.allowsFunctions = allowsFunctions;
    const { start } = cursor.token;
    let node = this.operation();
    if (node && ASSIGNMENT.test(cursor.token.text)) node = this.assignment(node, allowsCascade);
    if (node && allowsCascade && cursor.is('..', '?..')) node = this.cascade(node, start);
    this.allowsFunctions = outer;
    return node && wrapped(node, start, cursor.lastEnd);
  }

  /** The items of an argument list, a collection, a record or the head of a loop. */
  items(): Node[] {
    return this.cursor.inside(() => this.item());
  }

  private item(): Node | undefined {
    const { cursor } = this;
    const { start, text, kind } = cursor.token;
    if (cursor.accept(',', ';', 'else', ':')) return undefined;
    const isAwaitFor = text === 'await' && cursor.next.text === 'for';
    if (text === 'if' || text === 'for' || isAwaitFor) return this.controlItem();
    if (kind !== 'word' || cursor.next.text !== ':') return this.read();
    cursor.index += 2;
    const value = this.read();
    return make('property', start, cursor.lastEnd, [value], { name: text, value });
  }

  /** An `if` or a `for` inside a collection. */
  private controlItem(): Node {
    const { cursor } = this;
    const { start, text } = cursor.token;
    cursor.skipTo('(');
    const head = cursor.is('(') ? this.items() : [];
    const body = cursor.is('if', 'for') ? undefined : this.read();
    return text === 'if'
      ? make('branch', start, cursor.lastEnd, [...head, body], { test: head[0] })
      : make('loop', start, cursor.lastEnd, [...head, body]);
  }

  private cascade(target: Node, start: number): Node {
    const { cursor } = this;
    const sections: Node[] = [];
    while (cursor.is('..', '?..')) {
      const at = cursor.token.start;
      const section = this.selectors(make('cascaded', at, at, [], { target }), at, true);
      const isAssigned = ASSIGNMENT.test(cursor.token.text);
      sections.push(isAssigned ? this.assignment(section, false) : section);
    }
    return make('cascade', start, cursor.lastEnd, [target, ...sections]);
  }

  private assignment(target: Node, allowsCascade: boolean): Node {
    const { cursor, allowsFunctions } = this;
    const operator = cursor.take().text;
    const value = this.read({ allowsFunctions, allowsCascade }) ?? this.missing();
    const fields = { target, value, operator };
    return make('assign', target.start, cursor.lastEnd, [target, value], fields);
  }

  private missing(): Node {
    this.cursor.complain();
    return make('other', this.cursor.lastEnd, this.cursor.lastEnd, []);
  }

  private operation(): Node | undefined {
    const { cursor } = this;
    const { start } = cursor.token;
    const first = this.operand();
    if (!first) return undefined;
    const operands = [first];
    let isConditional = false;
    this.skipTypeTests();
    while (BINARY.has(cursor.token.text)) {
      const operator = this.takeOperator();
      isConditional ||= CONDITIONAL.has(operator);
      operands.push(this.rightOf(operator) ?? this.missing());
      this.skipTypeTests();
    }
    if (operands.length === 1) return first;
    return isConditional
      ? make('branch', start, cursor.lastEnd, operands, { test: first })
      : make('other', start, cursor.lastEnd, operands);
  }

  /** Passes over `is T`, `is! T` and `as T`. */
  private skipTypeTests(): void {
    const { cursor } = this;
    while (cursor.accept('is', 'as')) {
      cursor.accept('!');
      const end = cursor.afterType(cursor.index);
      if (end < 0) continue;
      // In `a is B ? c : d`, the `?` is not the type's.
      const isTernary = cursor.at(end - 1).text === '?' && this.startsOperand(end);
      cursor.index = isTernary ? end - 1 : end;
    }
  }

  private startsOperand(index: number): boolean {
    const { kind, text } = this.cursor.at(index);
    return kind === 'mark' ? OPERAND_MARKS.has(text) : kind !== 'end';
  }

  /** Operators such as `>>` and `>=` come as several marks. This returns the first. */
  private takeOperator(): string {
    const { cursor } = this;
    const { text } = cursor.take();
    if (text !== '<' && text !== '>') return text;
    while (cursor.is('>', '<', '=') && cursor.isAdjacent) cursor.take();
    return text;
  }

  private rightOf(operator: string): Node | undefined {
    if (!['?', ':', '=>', 'in'].includes(operator)) return this.operand();
    return this.read({ allowsFunctions: this.allowsFunctions, allowsCascade: operator === '=>' });
  }

  private operand(): Node | undefined {
    const { cursor } = this;
    const { start, text } = cursor.token;
    if (text === 'await' || text === 'throw') {
      cursor.take();
      const operand = text === 'throw' ? this.read() : this.operand();
      return make(text, start, cursor.lastEnd, [operand]);
    }
    // A comparison with no left side is a pattern.
    const isPattern = COMPARISONS.has(text) && cursor.afterTypeArguments(cursor.index) < 0;
    if (PREFIXES.has(text) || isPattern) return this.prefixed();
    this.skipVariableType();
    const primary = this.primary();
    return primary && this.selectors(primary, start);
  }

  private prefixed(): Node | undefined {
    const { cursor } = this;
    const { start, text } = cursor.take();
    if (text === '>') cursor.accept('=');
    const operand = this.operand();
    if (text === 'const' || text === 'new') return operand;
    return make('other', start, cursor.lastEnd, [operand]);
  }

  /** A variable in a pattern, or in the head of a loop, has a type before its name. */
  private skipVariableType(): void {
    const { cursor } = this;
    const end = cursor.afterType(cursor.index);
    if (end < 0) return;
    const name = cursor.at(end);
    if (name.kind !== 'word' || NOT_VARIABLE_NAMES.has(name.text)) return;
    const last = cursor.at(end - 1);
    const afterName = cursor.at(end + 1).text;
    const isTernary = last.text === '?' && afterName !== 'in' && !AFTER_PATTERN.includes(afterName);
    const isOnNextLine = cursor.source.slice(last.end, name.start).includes('\n');
    if (!isTernary && !isOnNextLine) cursor.index = end;
  }

  private primary(): Node | undefined {
    const { cursor } = this;
    const { start, end, kind, text } = cursor.token;
    cursor.skipTypeArguments();
    if (this.allowsFunctions && this.startsFunction(cursor.index)) return this.functionFrom(start);
    if (cursor.is('(', '[', '{')) return this.bracketed(start);
    if (text === 'switch') return this.switchExpression();
    if (kind === 'string') {
      while (cursor.token.kind === 'string') cursor.take();
      return make('string', start, cursor.lastEnd, []);
    }
    if (kind === 'word') {
      cursor.take();
      return text === 'this' ? make('this', start, end, []) : makeName(start, end, text);
    }
    // `#name` is a symbol, and `.name` is a member whose type is left out.
    if (text === '#' || text === '.') cursor.take();
    else if (kind !== 'number') return undefined;
    cursor.take();
    return make('other', start, cursor.lastEnd, []);
  }

  private bracketed(start: number): Node {
    const { cursor } = this;
    const bracket = cursor.token.text;
    const items = this.items();
    const [only] = items;
    if (bracket === '(' && items.length === 1 && only && only.kind !== 'property') {
      return wrapped(only, start, cursor.lastEnd);
    }
    return make(bracket === '{' ? 'other' : 'list', start, cursor.lastEnd, items);
  }

  private switchExpression(): Node {
    const { cursor } = this;
    const { start } = cursor.take();
    const [test] = cursor.is('(') ? this.items() : [];
    const arms = cursor.is('{') ? cursor.inside(() => this.switchArm()) : [];
    return make('branch', start, cursor.lastEnd, [test, ...arms], { test });
  }

  private switchArm(): Node | undefined {
    const { cursor } = this;
    cursor.skipTo('=>');
    const arm = cursor.accept('=>') ? this.read() : undefined;
    cursor.accept(',');
    return arm;
  }

  /** Reads the members, calls and indexes that follow an operand, or make a cascade's section. */
  private selectors(first: Node, start: number, isSection = false): Node {
    const { cursor } = this;
    let node = first;
    for (;;) {
      const startsSection = isSection && node === first && cursor.is('..', '?..');
      if (cursor.is('.', '?.') || startsSection) {
        cursor.take();
        const member = this.member(node, start);
        if (!member) return make('other', start, this.missing().end, [node]);
        node = member;
      } else if (cursor.is('(')) {
        const args = this.items();
        node = makeCall(start, cursor.lastEnd, node, args);
      } else if (this.startsIndex()) {
        cursor.accept('?');
        const index = this.items();
        node = make('other', start, cursor.lastEnd, [node, ...index]);
      } else if (!this.skipSuffix()) {
        return node;
      }
    }
  }

  /** What follows a dot. In a cascade that may be an index, as in `..[0]`. */
  private member(object: Node, start: number): Node | undefined {
    const { cursor } = this;
    if (cursor.is('[')) return make('other', start, cursor.token.end, [object]);
    if (cursor.token.kind !== 'word') return undefined;
    const name = cursor.take();
    return makeMember(start, name.end, object, name.text);
  }

  private startsIndex(): boolean {
    const { cursor } = this;
    return cursor.is('[') || (cursor.is('?') && cursor.next.text === '[' && cursor.isAdjacent);
  }

  /** Passes over type arguments, `!`, `++`, `--`, or a pattern's `?`. Returns whether it did. */
  private skipSuffix(): boolean {
    const { cursor } = this;
    const end = cursor.afterTypeArguments(cursor.index);
    if (end > 0 && AFTER_TYPE_ARGUMENTS.includes(cursor.at(end).text)) {
      cursor.index = end;
      return true;
    }
    if (AFTER_PATTERN.includes(cursor.next.text) && cursor.accept('?')) return true;
    return cursor.accept('!', '++', '--');
  }
}
