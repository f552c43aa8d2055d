// Turns JavaScript or TypeScript into lint's tree. Lint does that with TypeScript's parser, which
// takes ten times as long to load as Babel's, and every run and every test file would wait for it.
import { parse, type ParserPlugin } from '@babel/parser';
import type * as babel from '@babel/types';
import { make, type Func, type Node, type Plain, type Variable } from '../../lint/tree';

const PLAIN: Partial<Record<babel.Node['type'], Plain['kind']>> = {
  Program: 'file',
  BlockStatement: 'block',
  StaticBlock: 'block',
  SwitchCase: 'block',
  ExpressionStatement: 'statement',
  ReturnStatement: 'return',
  BreakStatement: 'return',
  ContinueStatement: 'return',
  ThrowStatement: 'throw',
  AwaitExpression: 'await',
  TryStatement: 'try',
  ArrayExpression: 'list',
  ObjectExpression: 'object',
  ThisExpression: 'this',
  ForStatement: 'loop',
  ForInStatement: 'loop',
  WhileStatement: 'loop',
  DoWhileStatement: 'loop',
};

type Field = babel.ClassProperty | babel.ClassPrivateProperty | babel.ClassAccessorProperty;

function rangeOf({ start, end }: babel.Node): [start: number, end: number] {
  return [start ?? 0, end ?? 0];
}

function isBabelNode(value: unknown): value is babel.Node {
  return typeof value === 'object' && value !== null && 'type' in value;
}

function nameOf(key: babel.Node | null | undefined): string {
  if (key?.type === 'PrivateName') return `#${key.id.name}`;
  if (key?.type === 'StringLiteral') return key.value;
  return key?.type === 'Identifier' ? key.name : '';
}

/** One of Babel's nodes gives none, one or several of ours. */
function convert(node: babel.Node): Node[] {
  switch (node.type) {
    case 'EmptyStatement':
    case 'ImportDeclaration':
    case 'TSInterfaceDeclaration':
    case 'TSTypeAliasDeclaration':
    case 'TSTypeAnnotation':
      return [];
    case 'TSAsExpression':
    case 'TSSatisfiesExpression':
    case 'TSNonNullExpression':
    case 'TSTypeAssertion':
      return convert(node.expression);
    case 'SpreadElement':
      return convert(node.argument);
    case 'LabeledStatement':
      return convert(node.body);
    case 'ExportNamedDeclaration':
    case 'ExportDefaultDeclaration':
      return childrenOf(node).map(exported);
    case 'VariableDeclaration':
      return node.declarations.flatMap(locals);
    default:
      return [single(node)];
  }
}

function single(node: babel.Node): Node {
  const range = rangeOf(node);
  switch (node.type) {
    case 'Identifier':
      return make('name', ...range, [], { name: node.name });
    case 'MemberExpression':
    case 'OptionalMemberExpression':
      return member(node);
    case 'CallExpression':
    case 'OptionalCallExpression':
    case 'NewExpression': {
      const callee = required(node.callee);
      const args = node.arguments.map(required);
      const isNew = node.type === 'NewExpression';
      return make('call', ...range, [callee, ...args], { callee, args, isNew });
    }
    case 'AssignmentExpression': {
      const target = required(node.left);
      const value = required(node.right);
      return make('assign', ...range, [target, value], { target, value, operator: node.operator });
    }
    case 'ObjectProperty': {
      const value = required(node.value);
      const name = node.computed ? '' : nameOf(node.key);
      return make('property', ...range, [value], { name, value });
    }
    case 'ClassProperty':
    case 'ClassPrivateProperty':
    case 'ClassAccessorProperty':
      return field(node);
    case 'ClassDeclaration':
    case 'ClassExpression':
      return classOf(node);
    case 'FunctionDeclaration':
    case 'FunctionExpression':
    case 'ArrowFunctionExpression':
    case 'ObjectMethod':
    case 'ClassMethod':
    case 'ClassPrivateMethod':
      return func(node);
    default:
      return container(node);
  }
}

/** A node of which the tree keeps little more than its children. */
function container(node: babel.Node): Node {
  const range = rangeOf(node);
  const children = childrenOf(node);
  switch (node.type) {
    case 'IfStatement':
    case 'SwitchStatement':
    case 'ConditionalExpression':
    case 'LogicalExpression':
      return make('branch', ...range, children, { test: children[0] });
    case 'CatchClause':
      return make('branch', ...range, children, { test: undefined });
    case 'ForOfStatement':
      return make('loop', ...range, children, { awaitsEach: node.await });
    case 'UnaryExpression':
      // `void` throws its value away, as a statement does.
      return make(node.operator === 'void' ? 'statement' : 'other', ...range, children);
    default:
      return make(PLAIN[node.type] ?? 'other', ...range, children);
  }
}

function childrenOf(node: babel.Node): Node[] {
  const parts = Object.values(node).flat().filter(isBabelNode);
  return parts.flatMap(convert).sort((a, b) => a.start - b.start);
}

function required(node: babel.Node): Node {
  return convert(node)[0] ?? make('other', ...rangeOf(node), []);
}

function exported(node: Node): Node {
  if ('modifiers' in node) node.modifiers.push('export');
  return node;
}

/** A computed member has no name, and its key is its second child. */
function member(node: babel.MemberExpression | babel.OptionalMemberExpression): Node {
  const object = required(node.object);
  const key = node.computed ? required(node.property) : undefined;
  const name = node.computed ? '' : nameOf(node.property);
  const [nameStart] = rangeOf(node.property);
  return make('member', ...rangeOf(node), [object, key], { object, name, nameStart });
}

function variable(node: babel.Node, name: string, role: Variable['role'], value?: Node): Variable {
  return make('variable', ...rangeOf(node), [value], {
    name,
    role,
    value,
    type: '',
    modifiers: [],
  });
}

/** Each name that a pattern binds is a variable with no known value. */
function boundBy(pattern: babel.Node | null, role: Variable['role']): Variable[] {
  switch (pattern?.type) {
    case 'Identifier':
      return [variable(pattern, pattern.name, role)];
    case 'ObjectPattern':
      return pattern.properties.flatMap((each) => boundBy(each, role));
    case 'ArrayPattern':
      return pattern.elements.flatMap((each) => boundBy(each, role));
    case 'ObjectProperty':
      return boundBy(pattern.value, role);
    case 'AssignmentPattern':
      return boundBy(pattern.left, role);
    case 'RestElement':
      return boundBy(pattern.argument, role);
    case 'TSParameterProperty':
      return boundBy(pattern.parameter, role);
    default:
      return [];
  }
}

function locals(node: babel.VariableDeclarator): Node[] {
  const value = node.init ? required(node.init) : undefined;
  const whole = variable(node, nameOf(node.id), 'local', value);
  return whole.name ? [whole] : [...boundBy(node.id, 'local'), whole];
}

function field(node: Field): Node {
  const value = node.value ? required(node.value) : undefined;
  const declared = variable(node, nameOf(node.key), 'field', value);
  if (node.static) declared.modifiers.push('static');
  return declared;
}

function classOf(node: babel.Class): Node {
  const [bodyStart] = rangeOf(node.body);
  const fields = { name: nameOf(node.id), supers: [], decorators: [], modifiers: [], bodyStart };
  const parent = node.superClass ? required(node.superClass) : undefined;
  return make('class', ...rangeOf(node), [parent, ...node.body.body.flatMap(convert)], fields);
}

function roleOf(node: babel.Function): Func['role'] {
  if (node.type === 'ArrowFunctionExpression') return 'arrow';
  return 'key' in node ? 'method' : 'function';
}

function func(node: babel.Function): Node {
  const parameters = node.params.flatMap((each) => boundBy(each, 'parameter'));
  const body = required(node.body);
  const ownName = 'id' in node ? node.id : undefined;
  return make('function', ...rangeOf(node), [...parameters, body], {
    name: nameOf('key' in node ? node.key : ownName),
    role: roleOf(node),
    parameters,
    body,
    type: '',
    modifiers: 'static' in node && node.static ? ['static'] : [],
  });
}

function dialectOf(file: string): ParserPlugin[] {
  if (/\.(?:[cm]?ts|vue|svelte)$/.test(file)) return ['typescript'];
  return file.endsWith('.tsx') ? ['typescript', 'jsx'] : ['flow', 'jsx'];
}

/** Blanks all of a component or a page but its scripts, so that each offset stays what it was. */
function scriptsOf(markup: string): string {
  let scripts = '';
  for (const { 1: tag = '', 2: code = '', index } of markup.matchAll(
    /(<script\b[^>]*>)([^]*?)<\/script>/g,
  )) {
    scripts = `${scripts.padEnd(index + tag.length)}${code}\n`;
  }
  return scripts;
}

/** Throws if the text is too broken to be read. */
export function scriptTree(file: string, text: string): Node {
  const { program } = parse(/\.(?:vue|svelte|html?)$/.test(file) ? scriptsOf(text) : text, {
    sourceType: 'unambiguous',
    errorRecovery: true,
    attachComment: false,
    allowAwaitOutsideFunction: true,
    plugins: [...dialectOf(file), 'decorators', 'decoratorAutoAccessors'],
  });
  return required(program);
}
