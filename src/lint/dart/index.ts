// The front end for Dart. It is our own: no grammar on npm comes as WebAssembly with a parser's interface, and a
// native one would tie the extension to one platform.
import { make, type Func, type Node, type Parsed, type Variable } from '../tree';
import { Expressions } from './expressions';
import { Cursor } from './tokens';

const MODIFIERS = new Set([
  'abstract',
  'base',
  'const',
  'covariant',
  'external',
  'factory',
  'final',
  'interface',
  'late',
  'required',
  'sealed',
  'static',
  'var',
]);
const TYPE_WORDS = ['class', 'mixin', 'enum', 'extension'];
const NOT_TYPES = new Set(['await', 'throw', 'new', 'this', 'super', 'assert']);

class Parser {
  readonly imports = new Map<string, string[]>();
  private readonly expressions: Expressions;

  constructor(private readonly cursor: Cursor) {
    this.expressions = new Expressions(cursor, (start) =>
      this.func(start, { name: '', role: 'arrow', type: '', modifiers: [] }),
    );
  }

  topLevel(): Node[] {
    const { cursor } = this;
    const { start } = cursor.token;
    const modifiers = this.modifiers();
    const next = cursor.at(cursor.index + 1);
    if (cursor.is(...TYPE_WORDS) && (next.kind === 'word' || next.text === '<'))
      return [this.type(start, modifiers)];
    if (
      !cursor.is('import', 'export', 'part', 'library', 'typedef') ||
      (next.text === '(' && !cursor.is('typedef'))
    )
      return this.declaration(start, modifiers, 'local', '');
    if (cursor.is('import'))
      this.imports.set(cursor.source.slice(next.start + 1, next.end - 1), []);
    cursor.skipTo(';');
    cursor.expect(';');
    return [];
  }

  /** Keywords and annotations. */
  private modifiers(): string[] {
    const { cursor } = this;
    const found: string[] = [];
    for (;;) {
      const next = cursor.at(cursor.index + 1);
      if (cursor.accept('@')) {
        found.push(`@${cursor.take().text}`);
        while (cursor.accept('.')) cursor.take();
        cursor.index = Math.max(cursor.index, cursor.afterTypeArguments(cursor.index));
        if (cursor.is('(') && cursor.token.start === cursor.lastEnd) cursor.take();
      } else if (
        MODIFIERS.has(cursor.token.text) &&
        (next.kind === 'word' || (next.text === '(' && next.start > cursor.token.end))
      ) {
        found.push(cursor.take().text);
      } else {
        return found;
      }
    }
  }

  private type(start: number, modifiers: string[]): Node {
    const { cursor } = this;
    const keyword = cursor.take().text;
    cursor.accept('class');
    const name = cursor.token.text;
    const supers: string[] = [];
    for (let isSuper = false; !cursor.isAtEnd && !cursor.is('{', ';');) {
      const { text, kind } = cursor.take();
      if (['extends', 'with', 'on', 'implements'].includes(text)) isSuper = text !== 'implements';
      else if (isSuper && kind === 'word') supers.push(text);
      cursor.index = Math.max(cursor.index, cursor.afterTypeArguments(cursor.index));
    }
    const bodyStart = cursor.token.end;
    let isAtValues = keyword === 'enum';
    const members =
      cursor.accept(';') || cursor.isAtEnd
        ? []
        : cursor.inside(() => {
            if (isAtValues) cursor.skipTo(';');
            isAtValues = false;
            return cursor.accept(';') || cursor.isAtEnd
              ? []
              : this.declaration(cursor.token.start, this.modifiers(), 'field', name);
          });
    return make('class', start, cursor.lastEnd, members, {
      name,
      supers,
      decorators: modifiers.filter((each) => each.startsWith('@')),
      modifiers: [...modifiers, keyword],
      bodyStart,
    });
  }

  /** Takes a type, if a name follows it. */
  private typeBeforeName(): string {
    const { cursor } = this;
    const end = cursor.is('get', 'set', 'operator') ? -1 : cursor.afterType(cursor.index);
    if (
      end < 0 ||
      cursor.at(end).kind !== 'word' ||
      cursor.is('this', 'super') ||
      (['async', 'sync'].includes(cursor.at(end).text) &&
        ['{', '*', '=>'].includes(cursor.at(end + 1).text))
    )
      return '';
    const { start } = cursor.token;
    cursor.index = end;
    return cursor.source.slice(start, cursor.lastEnd);
  }

  private declaration(
    start: number,
    modifiers: string[],
    role: Variable['role'],
    className: string,
  ): Node[] {
    const { cursor } = this;
    const type = this.typeBeforeName();
    if (cursor.token.kind !== 'word') return [];
    const accessor =
      cursor.is('get', 'set') && cursor.at(cursor.index + 1).kind === 'word'
        ? cursor.take().text
        : '';
    const name = cursor.take().text;
    const isOperator = name === 'operator' && !cursor.is('=', ';', ',');
    if (isOperator) cursor.skipTo('(');
    while (!type && cursor.accept('.')) cursor.take();
    cursor.index = Math.max(cursor.index, cursor.afterTypeArguments(cursor.index));
    if (accessor || cursor.is('(')) {
      const isConstructor = !type && name === className && !modifiers.includes('factory');
      const kind =
        accessor === 'get'
          ? 'getter'
          : accessor
            ? 'setter'
            : isConstructor
              ? 'constructor'
              : role === 'field'
                ? 'method'
                : 'function';
      const func = this.func(start, { name, role: kind, type, modifiers });
      if (func.body?.kind !== 'block') cursor.expect(';');
      func.end = cursor.lastEnd;
      return [func];
    }
    const variables: Node[] = [];
    for (let each = name; each; each = cursor.accept(',') ? cursor.take().text : '') {
      const value = cursor.accept('=') ? this.expressions.read() : undefined;
      variables.push(
        make('variable', start, cursor.lastEnd, [value], {
          name: each,
          role,
          value,
          type,
          modifiers,
        }),
      );
    }
    cursor.expect(';');
    return variables;
  }

  private parameter(): Variable[] {
    const { cursor } = this;
    if (cursor.is('{', '[')) return cursor.inside(() => this.parameter());
    const { start } = cursor.token;
    const modifiers = this.modifiers();
    const type = this.typeBeforeName();
    if (cursor.is('this', 'super') && cursor.at(cursor.index + 1).text === '.')
      modifiers.push(cursor.take().text, cursor.take().text);
    const name = cursor.token.text;
    cursor.skipTo(',', '=');
    const value = cursor.accept('=') ? this.expressions.read() : undefined;
    const variable = make('variable', start, cursor.lastEnd, [value], {
      name,
      role: 'parameter',
      value: undefined,
      type,
      modifiers,
    });
    cursor.accept(',');
    return [variable];
  }

  private func(start: number, facts: Pick<Func, 'name' | 'role' | 'type' | 'modifiers'>): Func {
    const { cursor } = this;
    const parameters = cursor.is('(') ? cursor.inside(() => this.parameter()) : [];
    const initialisers: (Node | undefined)[] = [];
    if (cursor.accept(':', '='))
      do initialisers.push(this.expressions.read({ allowsFunctions: false }));
      while (cursor.accept(','));
    const modifiers = [...facts.modifiers];
    while (cursor.is('async', 'sync', '*')) modifiers.push(cursor.take().text);
    const body = cursor.accept('=>')
      ? this.expressions.read()
      : cursor.is('{')
        ? this.block()
        : undefined;
    return make('function', start, cursor.lastEnd, [...parameters, ...initialisers, body], {
      ...facts,
      modifiers,
      parameters,
      body,
    });
  }

  private block(): Node {
    const { cursor } = this;
    const { start } = cursor.token;
    const statements = cursor.inside(() => this.statement());
    return make('block', start, cursor.lastEnd, statements);
  }

  private head(): Node[] {
    return this.cursor.is('(') ? this.expressions.items() : [];
  }

  private statement(): Node[] {
    const { cursor } = this;
    const { start, text, kind } = cursor.token;
    const next = cursor.at(cursor.index + 1).text;
    if (cursor.accept(';')) return [];
    if (text === '{') return [this.block()];
    if (cursor.accept('case', 'default') || (kind === 'word' && next === ':')) {
      cursor.skipTo(':');
      cursor.take();
      return [];
    }
    if (cursor.accept('if')) {
      const [test] = this.head();
      const arms = [...this.statement(), ...(cursor.accept('else') ? this.statement() : [])];
      return [make('branch', start, cursor.lastEnd, [test, ...arms], { test })];
    }
    if (cursor.accept('switch')) {
      const [test] = this.head();
      const arms = cursor.is('{') ? cursor.inside(() => this.statement()) : [];
      return [make('branch', start, cursor.lastEnd, [test, ...arms], { test })];
    }
    if (text === 'await' && next === 'for') cursor.take();
    if (cursor.accept('for', 'while', 'do')) {
      const parts =
        text === 'do'
          ? [...this.statement(), ...(cursor.accept('while') ? this.head() : [])]
          : [...this.head(), ...this.statement()];
      return [make('loop', start, cursor.lastEnd, parts)];
    }
    if (cursor.accept('try')) {
      const blocks = this.statement();
      while (
        cursor.is('catch', 'finally') ||
        (cursor.is('on') && cursor.at(cursor.index + 1).kind === 'word')
      ) {
        cursor.skipTo('{');
        blocks.push(...this.statement());
      }
      return [make('try', start, cursor.lastEnd, blocks)];
    }
    if (this.startsDeclaration()) return this.declaration(start, this.modifiers(), 'local', '');
    const isJump = cursor.accept('return', 'yield', 'break', 'continue', 'rethrow');
    if (text === 'yield') cursor.accept('*');
    const value = this.expressions.read();
    if (!value && !isJump) return [];
    cursor.expect(';');
    return [
      value?.kind === 'throw' && !isJump
        ? value
        : make(
            isJump ? (text === 'yield' ? 'other' : 'return') : 'statement',
            start,
            cursor.lastEnd,
            [value],
          ),
    ];
  }

  private startsDeclaration(): boolean {
    const { cursor } = this;
    let index = cursor.index;
    if (cursor.is('@')) return true;
    if (NOT_TYPES.has(cursor.token.text) || cursor.is('return', 'yield', 'break', 'continue'))
      return false;
    while (['final', 'var', 'late', 'const'].includes(cursor.at(index).text)) index++;
    const hasKeyword = index > cursor.index;
    const endsName = (at: number): boolean => {
      const afterGenerics = Math.max(at + 1, cursor.afterTypeArguments(at + 1));
      return (
        cursor.at(at).kind === 'word' &&
        (['=', ';', ','].includes(cursor.at(at + 1).text) ||
          this.expressions.startsFunction(afterGenerics))
      );
    };
    const afterType = cursor.afterType(index);
    const isTernary =
      !hasKeyword &&
      cursor.at(afterType - 1).text === '?' &&
      cursor.at(afterType - 1).start > cursor.at(afterType - 2).end &&
      cursor.at(afterType - 2).kind === 'word';
    return (
      (afterType > 0 && !isTernary && endsName(afterType)) ||
      (endsName(index) && (hasKeyword || cursor.at(index + 1).text === '('))
    );
  }
}

export function parseDart(text: string): Parsed {
  const cursor = new Cursor(text);
  const parser = new Parser(cursor);
  const root = make(
    'file',
    0,
    text.length,
    cursor.all(() => parser.topLevel()),
  );
  const { fault } = cursor;
  return {
    root,
    imports: parser.imports,
    syntaxError: fault && {
      offset: fault.start,
      message: `'${text.slice(fault.start, Math.min(fault.end, fault.start + 20))}' is not expected here, or is not closed.`,
    },
  };
}
