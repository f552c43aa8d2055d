// The front end for TypeScript and JavaScript, on TypeScript's own parser.
import ts from 'typescript';
import { asVueClass, withPrototypeClasses } from './class-shapes';
import { sourceOf } from './script-sources';
import {
  make,
  makeCall,
  makeMember,
  makeName,
  outerRange,
  wrapped,
  type Func,
  type Node,
  type Parsed,
  type Plain,
  type Variable,
} from './tree';

const { SyntaxKind: Syntax } = ts;

const SHORT_CIRCUITS = new Set([
  Syntax.AmpersandAmpersandToken,
  Syntax.BarBarToken,
  Syntax.QuestionQuestionToken,
]);

const PLAIN: Partial<Record<ts.SyntaxKind, Plain['kind']>> = {
  [Syntax.Block]: 'block',
  [Syntax.CaseClause]: 'block',
  [Syntax.DefaultClause]: 'block',
  [Syntax.ExpressionStatement]: 'statement',
  [Syntax.ReturnStatement]: 'return',
  [Syntax.ThrowStatement]: 'throw',
  [Syntax.AwaitExpression]: 'await',
  [Syntax.TryStatement]: 'try',
  [Syntax.ArrayLiteralExpression]: 'list',
  [Syntax.ThisKeyword]: 'this',
  [Syntax.StringLiteral]: 'string',
  [Syntax.NoSubstitutionTemplateLiteral]: 'string',
  [Syntax.JsxElement]: 'markup',
  [Syntax.JsxFragment]: 'markup',
};

type Declaration = ts.VariableDeclaration | ts.ParameterDeclaration | ts.PropertyDeclaration;
type Wrapper = ts.Node & { expression: ts.Expression };

const LEFT_OUT = new Set([
  Syntax.ImportDeclaration,
  Syntax.InterfaceDeclaration,
  Syntax.TypeAliasDeclaration,
  Syntax.Decorator,
]);

/** The tree has only what such a node wraps. */
const WRAPPERS = new Set([
  Syntax.ParenthesizedExpression,
  Syntax.NonNullExpression,
  Syntax.AsExpression,
  Syntax.SatisfiesExpression,
  Syntax.VoidExpression,
]);

const LOOPS = new Set([
  Syntax.ForStatement,
  Syntax.ForInStatement,
  Syntax.ForOfStatement,
  Syntax.WhileStatement,
  Syntax.DoStatement,
]);

function isLeftOut(node: ts.Node): boolean {
  if (ts.isToken(node)) return !ts.isExpression(node);
  return (
    LEFT_OUT.has(node.kind) || (ts.isTypeNode(node) && !ts.isExpressionWithTypeArguments(node))
  );
}

function roleOf(node: ts.Node): Func['role'] {
  if (ts.isConstructorDeclaration(node)) return 'constructor';
  if (ts.isGetAccessor(node)) return 'getter';
  if (ts.isSetAccessor(node)) return 'setter';
  if (ts.isMethodDeclaration(node)) return 'method';
  return ts.isArrowFunction(node) ? 'arrow' : 'function';
}

function importedNames({ importClause }: ts.ImportDeclaration): string[] {
  const names = importClause?.name ? [importClause.name.text] : [];
  const bindings = importClause?.namedBindings;
  if (!bindings) return names;
  if (ts.isNamespaceImport(bindings)) return [...names, bindings.name.text];
  return [...names, ...bindings.elements.map(({ name }) => name.text)];
}

function requiredBy(value: ts.Expression | undefined): string | undefined {
  if (!value || !ts.isCallExpression(value) || !ts.isIdentifier(value.expression)) return undefined;
  const [from] = value.arguments;
  return value.expression.text === 'require' && from && ts.isStringLiteral(from)
    ? from.text
    : undefined;
}

function namesIn(name: ts.BindingName): string[] {
  if (ts.isIdentifier(name)) return [name.text];
  const elements: readonly ts.Node[] = name.elements;
  return elements.filter(ts.isBindingElement).flatMap((each) => namesIn(each.name));
}

function importsOf(source: ts.SourceFile): Parsed['imports'] {
  const imports = new Map<string, string[]>();
  for (const [, from = ''] of source.text.matchAll(/\brequire\(['"]([^'"\n]+)/g)) {
    imports.set(from, []);
  }
  for (const statement of source.statements.filter(ts.isVariableStatement)) {
    for (const { name, initializer } of statement.declarationList.declarations) {
      const from = requiredBy(initializer);
      if (from) imports.set(from, [...(imports.get(from) ?? []), ...namesIn(name)]);
    }
  }
  for (const declaration of source.statements.filter(ts.isImportDeclaration)) {
    const from = (declaration.moduleSpecifier as ts.StringLiteral).text ?? '';
    imports.set(from, [...(imports.get(from) ?? []), ...importedNames(declaration)]);
  }
  return imports;
}

function originalsOf(source: ts.SourceFile): Parsed['originals'] {
  const originals = new Map<string, string>();
  for (const { importClause } of source.statements.filter(ts.isImportDeclaration)) {
    if (importClause?.name) originals.set(importClause.name.text, 'default');
    const bindings = importClause?.namedBindings;
    for (const { name, propertyName } of bindings && ts.isNamedImports(bindings)
      ? bindings.elements
      : []) {
      if (propertyName) originals.set(name.text, propertyName.text);
    }
  }
  for (const { declarationList } of source.statements.filter(ts.isVariableStatement)) {
    for (const { name, initializer } of declarationList.declarations) {
      if (ts.isIdentifier(name) && requiredBy(initializer)) originals.set(name.text, 'default');
    }
  }
  return originals;
}

/** Turns TypeScript's tree into ours. One of its nodes gives none, one or several of ours. */
class Converter {
  constructor(private readonly source: ts.SourceFile) {}

  convert(node: ts.Node): Node[] {
    const common = this.common(node);
    if (common) return [common];
    if (WRAPPERS.has(node.kind)) {
      const inner = this.convert((node as Wrapper).expression);
      return inner.map((each) => wrapped(each, this.startOf(node), node.end));
    }
    if (ts.isVariableStatement(node)) return this.locals(node.declarationList, node);
    if (ts.isVariableDeclarationList(node)) return this.locals(node, node);
    if (ts.isPropertyDeclaration(node))
      return this.variables(node, 'field', this.modifiersOf(node));
    return isLeftOut(node) ? [] : [this.single(node)];
  }

  /** Most nodes are of these kinds. A switch finds them faster than TypeScript's tests do. */
  private common(node: ts.Node): Node | undefined {
    switch (node.kind) {
      case Syntax.Identifier:
        return makeName(this.startOf(node), node.end, (node as ts.Identifier).text);
      case Syntax.PropertyAccessExpression:
        return this.member(node as ts.PropertyAccessExpression);
      case Syntax.CallExpression:
      case Syntax.NewExpression:
        return this.call(node as ts.CallExpression);
      case Syntax.BinaryExpression:
        return this.binary(node as ts.BinaryExpression);
      default:
        return PLAIN[node.kind] && this.container(node, this.startOf(node));
    }
  }

  private single(node: ts.Node): Node {
    const start = this.startOf(node);
    if (ts.isFunctionLike(node)) return this.func(node as ts.FunctionLikeDeclaration);
    if (ts.isClassLike(node)) return this.class(node);
    if (ts.isPropertyAssignment(node)) return this.property(node, node.initializer);
    if (ts.isShorthandPropertyAssignment(node)) return this.property(node, node.name);
    if (ts.isTemplateExpression(node)) {
      const parts = node.templateSpans.flatMap(({ expression }) => this.convert(expression));
      return make('string', start, node.end, parts);
    }
    return this.container(node, start);
  }

  /** A node of which the tree keeps little more than its children. */
  private container(node: ts.Node, start: number): Node {
    const children: Node[] = [];
    node.forEachChild((child) => {
      for (const each of this.convert(child)) children.push(each);
    });
    switch (node.kind) {
      case Syntax.IfStatement:
      case Syntax.ConditionalExpression:
        return make('branch', start, node.end, children, { test: children[0] });
      case Syntax.CaseBlock:
        return make('branch', start, node.end, children, { test: undefined });
      case Syntax.ObjectLiteralExpression: {
        const object = make('object', start, node.end, children);
        return asVueClass(object, this.source.fileName.includes('.vue.')) ?? object;
      }
      default:
        return make(
          LOOPS.has(node.kind) ? 'loop' : (PLAIN[node.kind] ?? 'other'),
          start,
          node.end,
          children,
        );
    }
  }

  private member(node: ts.PropertyAccessExpression): Node {
    const object = this.required(node.expression);
    return makeMember(outerRange(object).start, node.end, object, node.name.text);
  }

  private call(node: ts.CallExpression | ts.NewExpression): Node {
    const callee = this.required(node.expression);
    const args = node.arguments?.map((each) => this.required(each)) ?? [];
    const isNew = node.kind === Syntax.NewExpression;
    const start = isNew ? this.startOf(node) : outerRange(callee).start;
    return makeCall(start, node.end, callee, args, isNew);
  }

  private property(node: ts.ObjectLiteralElement, given: ts.Node): Node {
    const value = this.optional(given);
    const fields = { name: this.textOf(node.name), value };
    return make('property', this.startOf(node), node.end, [value], fields);
  }

  private binary(node: ts.BinaryExpression): Node {
    const start = this.startOf(node);
    const operator = node.operatorToken.kind;
    if (operator >= Syntax.FirstAssignment && operator <= Syntax.LastAssignment) {
      const target = this.required(node.left);
      const value = this.required(node.right);
      const fields = { target, value, operator: this.textOf(node.operatorToken) };
      return make('assign', start, node.end, [target, value], fields);
    }
    // Generated code chains thousands of `+`, which recursion would not survive.
    const operands: Node[] = [];
    let left: ts.Expression = node;
    while (ts.isBinaryExpression(left) && left.operatorToken.kind === operator) {
      operands.push(this.required(left.right));
      left = left.left;
    }
    operands.push(this.required(left));
    operands.reverse();
    return SHORT_CIRCUITS.has(operator)
      ? make('branch', start, node.end, operands, { test: operands[0] })
      : make('other', start, node.end, operands);
  }

  private class(node: ts.ClassLikeDeclaration): Node {
    const extending = node.heritageClauses?.find(({ token }) => token === Syntax.ExtendsKeyword);
    const members = node.members.flatMap((each) => this.convert(each));
    return make('class', this.startOf(node), node.end, members, {
      name: this.textOf(node.name),
      supers: extending?.types.map(({ expression }) => this.textOf(expression)) ?? [],
      decorators: ts.getDecorators(node)?.map((each) => this.textOf(each)) ?? [],
      modifiers: this.modifiersOf(node),
      bodyStart: node.members.pos,
    });
  }

  private func(node: ts.FunctionLikeDeclaration): Node {
    const declared = node.parameters.flatMap((each) => this.parameter(each));
    const body = this.optional(node.body);
    const modifiers = this.modifiersOf(node);
    if (node.asteriskToken) modifiers.push('*');
    return make('function', this.startOf(node), node.end, [...declared, body], {
      name: this.textOf(node.name),
      role: roleOf(node),
      parameters: declared.filter((each) => each.kind === 'variable'),
      body,
      type: this.textOf(node.type),
      modifiers,
    });
  }

  private parameter(node: ts.ParameterDeclaration): Node[] {
    const modifiers = this.modifiersOf(node);
    const isAlsoField = modifiers.some((word) => !word.startsWith('@'));
    return this.variables(node, 'parameter', isAlsoField ? [...modifiers, 'this'] : modifiers);
  }

  private locals(list: ts.VariableDeclarationList, statement: ts.Node): Node[] {
    const modifiers = this.modifiersOf(statement);
    if (list.flags & ts.NodeFlags.Using) modifiers.push('using');
    return list.declarations
      .flatMap((each) => this.variables(each, 'local', modifiers))
      .map((each) => wrapped(each, this.startOf(statement), statement.end));
  }

  /** Each name in a pattern is a variable with no known value. */
  private variables(node: Declaration, role: Variable['role'], given: string[]): Node[] {
    const start = this.startOf(node);
    const type = this.textOf(node.type);
    const isOptional = !ts.isVariableDeclaration(node) && node.questionToken !== undefined;
    const modifiers = isOptional ? [...given, '?'] : given;
    const declare = (name: string, value: Node | undefined): Variable =>
      make('variable', start, node.end, [value], { name, role, value, type, modifiers });

    const value = this.optional(node.initializer);
    if (!ts.isObjectBindingPattern(node.name) && !ts.isArrayBindingPattern(node.name)) {
      return [declare(this.textOf(node.name), value)];
    }
    const from = ts.isObjectBindingPattern(node.name) ? value : undefined;
    const variables = namesIn(node.name).map((name) => ({ ...declare(name, undefined), from }));
    return [...variables, make('other', start, node.end, [value])];
  }

  /** Keywords, and decorators without their arguments. */
  private modifiersOf(node: ts.Node): string[] {
    const { modifiers = [] } = node as { modifiers?: readonly ts.Node[] };
    return modifiers.map((each) => this.textOf(each).split('(')[0] as string);
  }

  private optional(node: ts.Node | undefined): Node | undefined {
    return node && this.convert(node)[0];
  }

  private required(node: ts.Node): Node {
    return (
      this.common(node) ?? this.optional(node) ?? make('other', this.startOf(node), node.end, [])
    );
  }

  private startOf(node: ts.Node): number {
    return node.getStart(this.source);
  }

  private textOf(node: ts.Node | undefined): string {
    return node ? this.source.text.slice(this.startOf(node), node.end) : '';
  }
}

function syntaxErrorOf(source: ts.SourceFile): Parsed['syntaxError'] {
  // The public way to these diagnostics needs a whole program.
  const { parseDiagnostics = [] } = source as { parseDiagnostics?: ts.DiagnosticWithLocation[] };
  const [error] = parseDiagnostics;
  if (!error) return undefined;
  return { offset: error.start, message: ts.flattenDiagnosticMessageText(error.messageText, ' ') };
}

/** Without `withTree`, it only checks the syntax. */
export function parseScript(file: string, text: string, withTree = true): Parsed {
  const source = sourceOf(file, text);
  const converter = new Converter(source);
  const children = withTree ? source.statements.flatMap((each) => converter.convert(each)) : [];
  return {
    root: make('file', 0, text.length, withPrototypeClasses(children)),
    imports: importsOf(source),
    originals: originalsOf(source),
    isTyped: /\.[cm]?tsx?$/.test(file),
    syntaxError: syntaxErrorOf(source),
  };
}
