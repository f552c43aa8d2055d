import { make, type Func, type Node } from '../tree';
import type { Cursor } from './tokens';

const PREFIXES = new Set([
  '-',
  '!',
  '~',
  '++',
  '--',
  '...',
  '...?',
  '?',
  'const',
  'new',
  'final',
  'var',
]);
const ASSIGNMENT = /^(?:[-+*/%&|^]|<<|\?\?|~\/)?=$/;
const CONDITIONAL = new Set(['?', ':', '&&', '||', '??', '=>']);
const BINARY = new Set([
  ...CONDITIONAL,
  '+',
  '-',
  '*',
  '/',
  '%',
  '~/',
  '&',
  '|',
  '^',
  '<',
  '>',
  '<=',
  '==',
  '!=',
  'when',
  'case',
  'in',
]);
const BODY_STARTS = ['{', '=>', 'async', 'sync'];

/** Reads Dart expressions. No rule depends on precedence, so a run of operators is one flat node. */
export class Expressions {
  /** In a constructor's initialisers, and in a pattern, `(…) {` and `(…) =>` are not functions. */
  private allowsFunctions = true;

  constructor(
    private readonly cursor: Cursor,
    private readonly functionFrom: (start: number) => Func,
  ) {}

  startsFunction(index: number): boolean {
    return (
      this.cursor.at(index).text === '(' &&
      BODY_STARTS.includes(this.cursor.at(this.cursor.after(index)).text)
    );
  }

  read({ allowsFunctions = true, allowsCascade = true } = {}): Node | undefined {
    const { cursor } = this;
    const outer = this.allowsFunctions;
    this.allowsFunctions = allowsFunctions;
    const { start } = cursor.token;
    let node = this.operation();
    if (node && ASSIGNMENT.test(cursor.token.text)) node = this.assignment(node, allowsCascade);
    if (node && allowsCascade && cursor.is('..', '?..')) {
      const sections: Node[] = [];
      while (cursor.is('..', '?..')) {
        const section = this.selectors(
          make('cascaded', cursor.token.start, cursor.token.start, [], { target: node }),
          cursor.token.start,
          true,
        );
        sections.push(
          ASSIGNMENT.test(cursor.token.text) ? this.assignment(section, false) : section,
        );
      }
      node = make('cascade', start, cursor.lastEnd, [node, ...sections]);
    }
    this.allowsFunctions = outer;
    return node;
  }

  /** The items of an argument list, a collection, a record or the head of a loop. */
  items(): Node[] {
    const { cursor } = this;
    return cursor.inside(() => {
      const { start, text, kind } = cursor.token;
      if (cursor.accept(',', ';', 'else', ':')) return undefined;
      if (
        text === 'if' ||
        text === 'for' ||
        (text === 'await' && cursor.at(cursor.index + 1).text === 'for')
      ) {
        cursor.skipTo('(');
        const head = cursor.is('(') ? this.items() : [];
        const children = [...head, cursor.is('if', 'for') ? undefined : this.read()];
        return text === 'if'
          ? make('branch', start, cursor.lastEnd, children, { test: head[0] })
          : make('loop', start, cursor.lastEnd, children);
      }
      if (kind !== 'word' || cursor.at(cursor.index + 1).text !== ':') return this.read();
      cursor.index += 2;
      const value = this.read();
      return make('property', start, cursor.lastEnd, [value], { name: text, value });
    });
  }

  private assignment(target: Node, allowsCascade: boolean): Node {
    const { cursor } = this;
    const operator = cursor.take().text;
    const value =
      this.read({ allowsFunctions: this.allowsFunctions, allowsCascade }) ?? this.missing();
    return make('assign', target.start, cursor.lastEnd, [target, value], {
      target,
      value,
      operator,
    });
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
    for (;;) {
      if (cursor.accept('is', 'as')) {
        cursor.accept('!');
        const end = cursor.afterType(cursor.index);
        // In `a is B ? c : d`, the `?` is not the type's.
        const isTernary =
          cursor.at(end - 1).text === '?' &&
          (cursor.at(end).kind !== 'mark' ||
            ['(', '[', '{', '-', '!', '<', '.'].includes(cursor.at(end).text)) &&
          cursor.at(end).kind !== 'end';
        if (end > 0) cursor.index = end - Number(isTernary);
        continue;
      }
      if (!BINARY.has(cursor.token.text)) break;
      const operator = cursor.take();
      isConditional ||= CONDITIONAL.has(operator.text);
      while (
        '<>'.includes(operator.text) &&
        cursor.is('>', '<', '=') &&
        cursor.token.start === cursor.lastEnd
      )
        cursor.take();
      const isWhole = ['?', ':', '=>'].includes(operator.text);
      operands.push(
        (isWhole
          ? this.read({
              allowsFunctions: this.allowsFunctions,
              allowsCascade: operator.text === '=>',
            })
          : this.operand()) ?? this.missing(),
      );
    }
    if (operands.length === 1) return first;
    return isConditional
      ? make('branch', start, cursor.lastEnd, operands, { test: first })
      : make('other', start, cursor.lastEnd, operands);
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
    if (
      PREFIXES.has(text) ||
      (['==', '!=', '<=', '>', '<'].includes(text) && cursor.afterTypeArguments(cursor.index) < 0)
    ) {
      cursor.take();
      if (text === '>') cursor.accept('=');
      const operand = this.operand();
      return text === 'const' || text === 'new'
        ? operand
        : make('other', start, cursor.lastEnd, [operand]);
    }
    // A variable in a pattern or in the head of a loop has a type before its name.
    const afterType =
      cursor.token.kind === 'word' || text === '(' ? cursor.afterType(cursor.index) : -1;
    const name = cursor.at(afterType);
    const isDeclared =
      afterType > 0 &&
      name.kind === 'word' &&
      !BINARY.has(name.text) &&
      !['is', 'as', 'else', 'async', 'sync'].includes(name.text);
    if (
      isDeclared &&
      (cursor.at(afterType - 1).text !== '?' ||
        ['=>', 'in', 'when', '', ','].includes(cursor.at(afterType + 1).text)) &&
      !cursor.source.slice(cursor.at(afterType - 1).end, name.start).includes('\n')
    )
      cursor.index = afterType;
    const primary = this.primary();
    return primary && this.selectors(primary, start);
  }

  private primary(): Node | undefined {
    const { cursor } = this;
    const { start, end, kind, text } = cursor.token;
    if (text === '<')
      cursor.index = Math.max(cursor.index, cursor.afterTypeArguments(cursor.index));
    if (this.allowsFunctions && this.startsFunction(cursor.index)) return this.functionFrom(start);
    if (cursor.is('(', '[', '{')) {
      const bracket = cursor.token.text;
      const items = this.items();
      return bracket === '(' && items.length === 1 && items[0]?.kind !== 'property'
        ? items[0]
        : make(bracket === '{' ? 'other' : 'list', start, cursor.lastEnd, items);
    }
    if (text === 'switch') {
      cursor.take();
      const [test] = cursor.is('(') ? this.items() : [];
      const arms = !cursor.is('{')
        ? []
        : cursor.inside(() => {
            cursor.skipTo('=>');
            const arm = cursor.accept('=>') ? this.read() : undefined;
            cursor.accept(',');
            return arm;
          });
      return make('branch', start, cursor.lastEnd, [test, ...arms], { test });
    }
    if (kind === 'string') {
      while (cursor.token.kind === 'string') cursor.take();
      return make('string', start, cursor.lastEnd, []);
    }
    // A symbol, and a member whose type is left out.
    if (text === '#' || text === '.') cursor.take();
    else if (kind !== 'word' && kind !== 'number') return undefined;
    cursor.take();
    return text === 'this'
      ? make('this', start, end, [])
      : kind === 'word'
        ? make('name', start, end, [], { name: text })
        : make('other', start, cursor.lastEnd, []);
  }

  private selectors(first: Node, start: number, isSection = false): Node {
    const { cursor } = this;
    for (let node = first; ;) {
      const isDot = cursor.is('.', '?.') || (isSection && node === first && cursor.is('..', '?..'));
      const afterTypes = cursor.afterTypeArguments(cursor.index);
      if (isDot) {
        cursor.take();
        if (cursor.token.kind === 'word') {
          const name = cursor.take();
          node = make('member', start, name.end, [node], {
            object: node,
            name: name.text,
            nameStart: name.start,
          });
        } else if (cursor.is('[')) {
          node = make('other', start, cursor.token.end, [node]);
        } else {
          return make('other', start, this.missing().end, [node]);
        }
      } else if (
        afterTypes > 0 &&
        ['(', '.', '', ',', ';', '==', '!='].includes(cursor.at(afterTypes).text)
      ) {
        cursor.index = afterTypes;
      } else if (cursor.is('(')) {
        const args = this.items();
        node = make('call', start, cursor.lastEnd, [node, ...args], {
          callee: node,
          args,
          isNew: false,
        });
      } else if (
        cursor.is('[') ||
        (cursor.is('?') &&
          cursor.at(cursor.index + 1).text === '[' &&
          cursor.token.start === cursor.lastEnd)
      ) {
        cursor.accept('?');
        const index = this.items();
        node = make('other', start, cursor.lastEnd, [node, ...index]);
      } else if (
        !cursor.accept('!', '++', '--') &&
        !(
          cursor.is('?') &&
          ['', ',', 'when', '=>'].includes(cursor.at(cursor.index + 1).text) &&
          cursor.take()
        )
      ) {
        return node;
      }
    }
  }
}
