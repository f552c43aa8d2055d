import { make, wrapped, type Func, type Node, type Variable } from '../tree';
import { Expressions } from './expressions';
import { Statements } from './statements';
import type { Cursor } from './tokens';

const MODIFIERS = new Set([
  ...['abstract', 'base', 'interface', 'sealed', 'external', 'factory', 'static'],
  ...['const', 'covariant', 'final', 'late', 'required', 'var'],
]);
const TYPE_KEYWORDS = ['class', 'mixin', 'enum', 'extension'];
const DIRECTIVES = ['import', 'export', 'part', 'library'];

/** What is known of a declaration once its name has been read. */
interface Heading {
  readonly start: number;
  readonly name: string;
  readonly type: string;
  readonly modifiers: string[];
}

function roleOf({ name, type, modifiers }: Heading, className: string | undefined): Func['role'] {
  if (className === undefined) return 'function';
  return !type && name === className && !modifiers.includes('factory') ? 'constructor' : 'method';
}

/** Reads Dart's directives, types, functions and variables. */
export class Declarations {
  readonly imports = new Map<string, string[]>();
  private readonly expressions: Expressions;
  private readonly statements: Statements;

  constructor(private readonly cursor: Cursor) {
    this.expressions = new Expressions(cursor, (start) =>
      this.func({ start, name: '', type: '', modifiers: [] }, 'arrow'),
    );
    this.statements = new Statements(cursor, this.expressions, () =>
      this.declaration(cursor.token.start, this.modifiers()),
    );
  }

  topLevel(): Node[] {
    const { cursor } = this;
    const { start } = cursor.token;
    const modifiers = this.modifiers();
    const { next } = cursor;
    if (cursor.is(...TYPE_KEYWORDS) && (next.kind === 'word' || next.text === '<')) {
      return [this.type(start, modifiers)];
    }
    // A function may be named like a directive.
    const isDirective = cursor.is(...DIRECTIVES) && next.text !== '(';
    if (!isDirective && !cursor.is('typedef')) return this.declaration(start, modifiers);
    if (cursor.is('import'))
      this.imports.set(cursor.source.slice(next.start + 1, next.end - 1), []);
    cursor.skipTo(';');
    cursor.expect(';');
    return [];
  }

  /** Keywords and annotations. */
  private modifiers(): string[] {
    const found: string[] = [];
    for (;;) {
      if (this.cursor.accept('@')) found.push(this.annotation());
      else if (this.isAtModifier()) found.push(this.cursor.take().text);
      else return found;
    }
  }

  /** Such a word may also name a function, but then no space stands before its parenthesis. */
  private isAtModifier(): boolean {
    const { token, next } = this.cursor;
    const isBeforeRecordType = next.text === '(' && next.start > token.end;
    return MODIFIERS.has(token.text) && (next.kind === 'word' || isBeforeRecordType);
  }

  private annotation(): string {
    const { cursor } = this;
    const { text } = cursor.take();
    while (cursor.accept('.')) cursor.take();
    cursor.skipTypeArguments();
    if (cursor.is('(') && cursor.isAdjacent) cursor.take();
    return `@${text}`;
  }

  private type(start: number, modifiers: string[]): Node {
    const { cursor } = this;
    const keyword = cursor.take().text;
    cursor.accept('class');
    const name = cursor.token.text;
    const supers = this.supers();
    const bodyStart = cursor.token.end;
    const hasBody = !cursor.accept(';') && !cursor.isAtEnd;
    const members = hasBody ? this.members(name, keyword === 'enum') : [];
    return make('class', start, cursor.lastEnd, members, {
      name,
      supers,
      decorators: modifiers.filter((each) => each.startsWith('@')),
      modifiers: [...modifiers, keyword],
      bodyStart,
    });
  }

  private supers(): string[] {
    const { cursor } = this;
    const supers: string[] = [];
    let isInherited = false;
    while (!cursor.isAtEnd && !cursor.is('{', ';')) {
      const { text, kind } = cursor.take();
      if (['extends', 'with', 'on'].includes(text)) isInherited = true;
      else if (text === 'implements') isInherited = false;
      else if (isInherited && kind === 'word') supers.push(text);
      cursor.skipTypeArguments();
    }
    return supers;
  }

  private members(className: string, isEnum: boolean): Node[] {
    const { cursor } = this;
    let isAtEnumValues = isEnum;
    return cursor.inside(() => {
      if (isAtEnumValues) cursor.skipTo(';');
      isAtEnumValues = false;
      if (cursor.accept(';') || cursor.isAtEnd) return [];
      return this.declaration(cursor.token.start, this.modifiers(), className);
    });
  }

  /** Takes a type, if a name follows it. */
  private typeBeforeName(): string {
    const { cursor } = this;
    if (cursor.is('get', 'set', 'operator', 'this', 'super')) return '';
    const end = cursor.afterType(cursor.index);
    if (end < 0 || cursor.at(end).kind !== 'word') return '';
    const startsBody =
      ['async', 'sync'].includes(cursor.at(end).text) &&
      ['{', '*', '=>'].includes(cursor.at(end + 1).text);
    if (startsBody) return '';
    const { start } = cursor.token;
    cursor.index = end;
    return cursor.source.slice(start, cursor.lastEnd);
  }

  /** A function, or one or more variables. With a class's name, they are its members. */
  private declaration(start: number, modifiers: string[], className?: string): Node[] {
    const { cursor } = this;
    const type = this.typeBeforeName();
    if (cursor.token.kind !== 'word') return [];
    const accessor = this.accessor();
    const heading = { start, name: this.declaredName(type), type, modifiers };
    if (!accessor && !cursor.is('(')) {
      return this.variables(heading, className === undefined ? 'local' : 'field');
    }
    const func = this.func(heading, accessor ?? roleOf(heading, className));
    if (func.body?.kind !== 'block') cursor.expect(';');
    func.end = cursor.lastEnd;
    return [func];
  }

  private accessor(): 'getter' | 'setter' | undefined {
    const { cursor } = this;
    if (!cursor.is('get', 'set') || cursor.next.kind !== 'word') return undefined;
    return cursor.take().text === 'get' ? 'getter' : 'setter';
  }

  /** A named constructor goes by its class's name, and each operator by `operator`. */
  private declaredName(type: string): string {
    const { cursor } = this;
    const name = cursor.take().text;
    if (name === 'operator' && !cursor.is('=', ';', ',')) cursor.skipTo('(');
    while (!type && cursor.accept('.')) cursor.take();
    cursor.skipTypeArguments();
    return name;
  }

  private variables(heading: Heading, role: Variable['role']): Node[] {
    const { cursor } = this;
    const { start, type, modifiers } = heading;
    const variables: Node[] = [];
    let { name } = heading;
    while (name) {
      const value = cursor.accept('=') ? this.expressions.read() : undefined;
      const fields = { name, role, value, type, modifiers };
      variables.push(make('variable', start, cursor.lastEnd, [value], fields));
      name = cursor.accept(',') ? cursor.take().text : '';
    }
    cursor.expect(';');
    return variables.map((each) => wrapped(each, start, cursor.lastEnd));
  }

  /** One parameter, or all that stand in the brackets of named or optional ones. */
  private parameters(): Variable[] {
    const { cursor } = this;
    if (cursor.is('{', '[')) return cursor.inside(() => this.parameters());
    const { start } = cursor.token;
    const modifiers = this.modifiers();
    const type = this.typeBeforeName();
    if (cursor.is('this', 'super') && cursor.next.text === '.') {
      modifiers.push(cursor.take().text, cursor.take().text);
    }
    const name = cursor.token.text;
    cursor.skipTo(',', '=');
    const fallback = cursor.accept('=') ? this.expressions.read() : undefined;
    const fields = { name, role: 'parameter' as const, value: undefined, type, modifiers };
    const variable = make('variable', start, cursor.lastEnd, [fallback], fields);
    cursor.accept(',');
    return [variable];
  }

  private func(heading: Heading, role: Func['role']): Func {
    const { cursor } = this;
    const { start, name, type } = heading;
    const parameters = cursor.is('(') ? cursor.inside(() => this.parameters()) : [];
    const initialisers = this.initialisers();
    const modifiers = [...heading.modifiers];
    while (cursor.is('async', 'sync', '*')) modifiers.push(cursor.take().text);
    const body = this.body();
    const fields = { name, role, type, modifiers, parameters, body };
    return make('function', start, cursor.lastEnd, [...parameters, ...initialisers, body], fields);
  }

  /** What follows a constructor's `:`, or a redirecting factory's `=`. */
  private initialisers(): (Node | undefined)[] {
    const found: (Node | undefined)[] = [];
    if (!this.cursor.accept(':', '=')) return found;
    do {
      found.push(this.expressions.read({ allowsFunctions: false }));
    } while (this.cursor.accept(','));
    return found;
  }

  private body(): Node | undefined {
    if (this.cursor.accept('=>')) return this.expressions.read();
    return this.cursor.is('{') ? this.statements.block() : undefined;
  }
}
