// The front end for TypeScript and JavaScript, on TypeScript's own parser.
import ts from 'typescript';
import { make, type Func, type Node, type Parsed, type Variable } from './tree';

const { SyntaxKind: Syntax } = ts;
const CONDITIONAL = new Set([
  Syntax.AmpersandAmpersandToken,
  Syntax.BarBarToken,
  Syntax.QuestionQuestionToken,
]);
const PLAIN: Partial<
  Record<
    ts.SyntaxKind,
    'block' | 'statement' | 'return' | 'throw' | 'await' | 'try' | 'list' | 'object'
  >
> = {
  [Syntax.Block]: 'block',
  [Syntax.CaseClause]: 'block',
  [Syntax.DefaultClause]: 'block',
  [Syntax.ExpressionStatement]: 'statement',
  [Syntax.ReturnStatement]: 'return',
  [Syntax.ThrowStatement]: 'throw',
  [Syntax.AwaitExpression]: 'await',
  [Syntax.TryStatement]: 'try',
  [Syntax.ArrayLiteralExpression]: 'list',
  [Syntax.ObjectLiteralExpression]: 'object',
};

function roleOf(node: ts.Node): Func['role'] {
  if (ts.isConstructorDeclaration(node)) return 'constructor';
  if (ts.isAccessor(node)) return ts.isGetAccessor(node) ? 'getter' : 'setter';
  return ts.isMethodDeclaration(node) ? 'method' : ts.isArrowFunction(node) ? 'arrow' : 'function';
}

function importsOf(source: ts.SourceFile): Parsed['imports'] {
  const imports = new Map<string, string[]>();
  for (const [, from = ''] of source.text.matchAll(/\brequire\(['"]([^'"\n]+)/g))
    imports.set(from, []);
  for (const { moduleSpecifier, importClause } of source.statements.filter(
    ts.isImportDeclaration,
  )) {
    const bindings = importClause?.namedBindings;
    const names = [
      importClause?.name,
      ...(!bindings
        ? []
        : ts.isNamespaceImport(bindings)
          ? [bindings.name]
          : bindings.elements.map(({ name }) => name)),
    ];
    const from = (moduleSpecifier as ts.StringLiteral).text ?? '';
    imports.set(from, [...(imports.get(from) ?? []), ...names.flatMap((name) => name?.text ?? [])]);
  }
  return imports;
}

/** Without `withTree`, it only checks the syntax. */
export function parseScript(file: string, text: string, withTree = true): Parsed {
  const kind = /\.[cm]?ts$/.test(file) ? ts.ScriptKind.TS : ts.ScriptKind.TSX;
  const source = ts.createSourceFile(
    file,
    text,
    { languageVersion: ts.ScriptTarget.Latest, jsDocParsingMode: ts.JSDocParsingMode.ParseNone },
    false,
    kind,
  );
  const startOf = (node: ts.Node): number => node.getStart(source);
  const textOf = (node: ts.Node | undefined): string =>
    node ? text.slice(startOf(node), node.end) : '';
  const modifiersOf = (node: ts.Node): string[] =>
    (node as { modifiers?: ts.NodeArray<ts.Node> }).modifiers?.map(
      (each) => textOf(each).split('(')[0] as string,
    ) ?? [];
  const one = (node: ts.Node | undefined): Node | undefined => node && convert(node)[0];
  const some = (node: ts.Node): Node => one(node) ?? make('other', startOf(node), node.end, []);

  function childrenOf(node: ts.Node): Node[] {
    const children: Node[] = [];
    ts.forEachChild(node, (child) => convert(child).forEach((each) => children.push(each)));
    return children;
  }

  function variables(
    node: ts.VariableDeclaration | ts.ParameterDeclaration | ts.PropertyDeclaration,
    role: Variable['role'],
    modifiers: string[],
  ): Node[] {
    const value = one(node.initializer);
    const declare = (name: string, given: Node | undefined): Variable =>
      make('variable', startOf(node), node.end, [given], {
        name,
        role,
        value: given,
        type: textOf(node.type),
        modifiers,
      });
    const namesIn = (name: ts.Node): string[] =>
      ts.isObjectBindingPattern(name) || ts.isArrayBindingPattern(name)
        ? name.elements.flatMap((each) => (ts.isBindingElement(each) ? namesIn(each.name) : []))
        : [textOf(name)];
    const isPattern = ts.isObjectBindingPattern(node.name) || ts.isArrayBindingPattern(node.name);
    return isPattern
      ? [
          ...namesIn(node.name).map((name) => declare(name, undefined)),
          make('other', startOf(node), node.end, [value]),
        ]
      : [declare(textOf(node.name), value)];
  }

  function func(node: ts.FunctionLikeDeclaration): Node {
    const declared = node.parameters.flatMap((each) => {
      const modifiers = modifiersOf(each);
      return variables(
        each,
        'parameter',
        modifiers.some((word) => !word.startsWith('@')) ? [...modifiers, 'this'] : modifiers,
      );
    });
    const body = one(node.body);
    const modifiers = [...modifiersOf(node), ...(node.asteriskToken ? ['*'] : [])];
    const parameters = declared.filter((each) => each.kind === 'variable');
    return make('function', startOf(node), node.end, [...declared, body], {
      name: textOf(node.name),
      role: roleOf(node),
      parameters,
      body,
      type: textOf(node.type),
      modifiers,
    });
  }

  function binary(node: ts.BinaryExpression, start: number): Node {
    const operator = node.operatorToken.kind;
    if (operator >= Syntax.FirstAssignment && operator <= Syntax.LastAssignment) {
      const [target, value] = [some(node.left), some(node.right)];
      return make('assign', start, node.end, [target, value], {
        target,
        value,
        operator: textOf(node.operatorToken),
      });
    }
    // Generated code chains thousands of `+`, which recursion would not survive.
    const operands: Node[] = [];
    let left: ts.Expression = node;
    for (; ts.isBinaryExpression(left) && left.operatorToken.kind === operator; left = left.left)
      operands.push(some(left.right));
    const all = [some(left), ...operands.reverse()];
    return CONDITIONAL.has(operator)
      ? make('branch', start, node.end, all, { test: all[0] })
      : make('other', start, node.end, all);
  }

  function convert(node: ts.Node): Node[] {
    if (ts.isTypeNode(node) && !ts.isExpressionWithTypeArguments(node)) return [];
    if (
      ts.isImportDeclaration(node) ||
      ts.isInterfaceDeclaration(node) ||
      ts.isTypeAliasDeclaration(node) ||
      ts.isDecorator(node)
    )
      return [];
    const [start, { end }] = [startOf(node), node];
    if (ts.isIdentifier(node)) return [make('name', start, end, [], { name: node.text })];
    if (node.kind === Syntax.ThisKeyword) return [make('this', start, end, [])];
    if (ts.isStringLiteralLike(node) || ts.isTemplateExpression(node))
      return [make('string', start, end, childrenOf(node))];
    if (
      ts.isParenthesizedExpression(node) ||
      ts.isNonNullExpression(node) ||
      ts.isAsExpression(node) ||
      ts.isSatisfiesExpression(node)
    )
      return convert(node.expression);
    if (ts.isPropertyAccessExpression(node)) {
      const object = some(node.expression);
      return [
        make('member', start, end, [object], {
          object,
          name: node.name.text,
          nameStart: startOf(node.name),
        }),
      ];
    }
    if (ts.isCallExpression(node) || ts.isNewExpression(node)) {
      const [callee, args] = [some(node.expression), node.arguments?.map(some) ?? []];
      return [
        make('call', start, end, [callee, ...args], {
          callee,
          args,
          isNew: ts.isNewExpression(node),
        }),
      ];
    }
    if (ts.isBinaryExpression(node)) return [binary(node, start)];
    if (ts.isFunctionLike(node)) return [func(node as ts.FunctionLikeDeclaration)];
    if (ts.isVariableStatement(node) || ts.isVariableDeclarationList(node)) {
      const list = ts.isVariableStatement(node) ? node.declarationList : node;
      return list.declarations.flatMap((each) =>
        variables(each, 'local', [
          ...modifiersOf(node),
          ...(list.flags & ts.NodeFlags.Using ? ['using'] : []),
        ]),
      );
    }
    if (ts.isPropertyDeclaration(node)) return variables(node, 'field', modifiersOf(node));
    if (ts.isPropertyAssignment(node) || ts.isShorthandPropertyAssignment(node)) {
      const value = one(ts.isPropertyAssignment(node) ? node.initializer : node.name);
      return [make('property', start, end, [value], { name: textOf(node.name), value })];
    }
    if (ts.isClassLike(node)) {
      const supers =
        node.heritageClauses
          ?.filter(({ token }) => token === Syntax.ExtendsKeyword)
          .flatMap(({ types }) => types.map(({ expression }) => textOf(expression))) ?? [];
      const facts = {
        name: textOf(node.name),
        supers,
        decorators: ts.getDecorators(node)?.map(textOf) ?? [],
        modifiers: modifiersOf(node),
        bodyStart: node.members.pos,
      };
      return [make('class', start, end, node.members.flatMap(convert), facts)];
    }
    if (ts.isIfStatement(node) || ts.isConditionalExpression(node)) {
      const children = childrenOf(node);
      return [make('branch', start, end, children, { test: children[0] })];
    }
    if (ts.isCaseBlock(node))
      return [make('branch', start, end, childrenOf(node), { test: undefined })];
    if (ts.isVoidExpression(node)) return convert(node.expression);
    const plain = PLAIN[node.kind] ?? (ts.isIterationStatement(node, false) ? 'loop' : 'other');
    const children = childrenOf(node);
    return plain === 'other' && children.length === 0 && ts.isToken(node) && !ts.isExpression(node)
      ? []
      : [make(plain, start, end, children)];
  }

  const [error] =
    (source as { parseDiagnostics?: ts.DiagnosticWithLocation[] }).parseDiagnostics ?? [];
  return {
    root: make('file', 0, text.length, withTree ? source.statements.flatMap(convert) : []),
    imports: importsOf(source),
    syntaxError: error && {
      offset: error.start,
      message: ts.flattenDiagnosticMessageText(error.messageText, ' '),
    },
  };
}
