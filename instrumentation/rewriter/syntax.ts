// Parses a script, and answers small questions about its tree.
import { parse, type ParserPlugin } from '@babel/parser';
import type * as t from '@babel/types';

export type Syntax = 'javascript' | 'typescript' | 'tsx';
export type Call = t.CallExpression | t.OptionalCallExpression;

/** A node, with the way to it from the root. */
export interface Path<N extends t.Node = t.Node> {
  readonly node: N;
  readonly parent: Path | undefined;
}

const TYPESCRIPT: ParserPlugin[] = ['typescript', 'decorators-legacy', 'decoratorAutoAccessors'];
const PLUGINS: Record<Syntax, ParserPlugin[]> = {
  javascript: ['jsx', 'decorators', 'deprecatedImportAssert'],
  typescript: TYPESCRIPT,
  tsx: [...TYPESCRIPT, 'jsx'],
};

/** Gives nothing for text that does not parse, so that the runtime's own message is the one shown. */
export function parseScript(code: string, syntax: Syntax): t.Program | undefined {
  try {
    return parse(code, {
      sourceType: 'unambiguous',
      allowReturnOutsideFunction: true,
      allowNewTargetOutsideFunction: true,
      allowUndeclaredExports: true,
      attachComment: false,
      plugins: PLUGINS[syntax],
    }).program;
  } catch {
    return undefined;
  }
}

function isNode(value: unknown): value is t.Node {
  return typeof (value as t.Node | null | undefined)?.type === 'string';
}

/** Visits a node and then its children, unless `visit` returns false. */
export function walk(path: Path, visit: (path: Path) => boolean | void): void {
  if (visit(path) === false) return;
  for (const value of Object.values(path.node)) {
    if (isNode(value)) walk({ node: value, parent: path }, visit);
    if (!Array.isArray(value)) continue;
    for (const node of value) if (isNode(node)) walk({ node, parent: path }, visit);
  }
}

/** Visits what a function runs itself. Inner functions are visited, but not entered. */
export function walkOwn(path: Path, visit: (path: Path) => void): void {
  walk(path, (each) => {
    if (each === path) return true;
    visit(each);
    return !isFunction(each.node) && each.node.type !== 'ClassBody';
  });
}

export function* ancestorsOf(path: Path): Generator<Path> {
  for (let each = path.parent; each; each = each.parent) yield each;
}

const FUNCTIONS = new Set([
  'FunctionDeclaration',
  'FunctionExpression',
  'ArrowFunctionExpression',
  'ObjectMethod',
  'ClassMethod',
  'ClassPrivateMethod',
]);

export function isFunction(node: t.Node | null | undefined): node is t.Function {
  return FUNCTIONS.has(node?.type ?? '');
}

export function isCall(node: t.Node): node is Call {
  return node.type === 'CallExpression' || node.type === 'OptionalCallExpression';
}

export function isMember(node: t.Node): node is t.MemberExpression | t.OptionalMemberExpression {
  return node.type === 'MemberExpression' || node.type === 'OptionalMemberExpression';
}

export function startOf(node: t.Node): number {
  return node.start as number;
}

export function endOf(node: t.Node): number {
  return node.end as number;
}

export function lineOf(node: t.Node): number {
  return (node.loc as t.SourceLocation).start.line;
}

/** Looks through what has no effect at run time, such as `as T`, and the `(0, f)` that compilers write. */
export function bare(node: t.Node): t.Node {
  switch (node.type) {
    case 'TSAsExpression':
    case 'TSSatisfiesExpression':
    case 'TSNonNullExpression':
    case 'TSTypeAssertion':
      return bare(node.expression);
    case 'SequenceExpression':
      return bare(node.expressions.at(-1) as t.Node);
    default:
      return node;
  }
}

/** A key as the catalogue writes it: `dispose`, or `[Symbol.dispose]`. */
export function keyName(key: t.Node, isComputed: boolean | null | undefined): string | undefined {
  if (key.type === 'StringLiteral') return key.value;
  if (!isComputed) return key.type === 'Identifier' ? key.name : undefined;
  if (!isMember(key) || key.object.type !== 'Identifier' || key.object.name !== 'Symbol')
    return undefined;
  return `[Symbol.${keyName(key.property, key.computed)}]`;
}

/** The node that names what is called: `on` in `bus.on()`. A stack frame points at it. */
export function calleeNode({ callee }: Call): t.Node {
  const called = bare(callee);
  return isMember(called) ? called.property : called;
}

export function calleeName({ callee }: Call): string | undefined {
  const called = bare(callee);
  if (isMember(called)) return keyName(called.property, called.computed);
  return called.type === 'Identifier' ? called.name : undefined;
}

/** The name under which a function is defined as a member, or assigned to one. */
export function memberName({ node, parent }: Path): string | undefined {
  if (node.type === 'ClassMethod' || node.type === 'ObjectMethod')
    return node.kind === 'method' ? keyName(node.key, node.computed) : undefined;
  const holder = parent?.node;
  if (holder?.type === 'ClassProperty' || holder?.type === 'ObjectProperty')
    return holder.value === node ? keyName(holder.key, holder.computed) : undefined;
  if (holder?.type === 'AssignmentExpression' && isMember(holder.left))
    return keyName(holder.left.property, holder.left.computed);
  return undefined;
}

/** What a user would call a function. */
export function functionName(path: Path): string | undefined {
  const { node, parent } = path;
  const isNamed = node.type === 'FunctionDeclaration' || node.type === 'FunctionExpression';
  if (isNamed && node.id) return node.id.name;
  if (parent?.node.type === 'VariableDeclarator' && parent.node.id.type === 'Identifier')
    return parent.node.id.name;
  return memberName(path);
}
