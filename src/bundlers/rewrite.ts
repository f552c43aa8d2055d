import MagicString, { type SourceMap } from 'magic-string';
import ts from 'typescript';
import type { Context } from '../../instrumentation/agent/page/start';
import { isTeardownName } from '../../instrumentation/protocol/teardown-names';

export const AGENT_ID = 'virtual:streamscope';

const MARKS = '__streamscope';
const RXJS = /^(rxjs\d*)(?:\/operators)?$/;
const OURS = /^streamscope(?:\/(?:rx|state))?$/;
/** Methods that subscribe, or that a finding may have to point at. */
const METHODS = new Set([
  'subscribe',
  'listen',
  'addEventListener',
  'toPromise',
  'connect',
  'addStream',
  'toList',
  'drain',
  'firstWhere',
  'pause',
  'cancel',
  'close',
  'add',
  'asBroadcastStream',
  'transform',
  'where',
  'asyncMap',
  'asyncExpand',
  'timeout',
]);
/** Most files have none of this, and are not parsed. */
const MAY_MATTER =
  /rxjs|streamscope|subscribe|listen|addEventListener|[dD]ispose|[dD]estroy|close|Unmount|disconnectedCallback/;

interface Imported {
  /** The export's own name, or `*`. */
  readonly name: string;
  readonly rxjs: string | undefined;
}

function importsOf({ statements }: ts.SourceFile): Map<string, Imported> {
  const imports = new Map<string, Imported>();
  for (const { moduleSpecifier, importClause } of statements.filter(ts.isImportDeclaration)) {
    const from = (moduleSpecifier as ts.StringLiteral).text;
    const bindings = importClause?.isTypeOnly ? undefined : importClause?.namedBindings;
    if (!bindings || !(RXJS.test(from) || OURS.test(from))) continue;
    const rxjs = RXJS.exec(from)?.[1];
    if (ts.isNamespaceImport(bindings)) imports.set(bindings.name.text, { name: '*', rxjs });
    else
      for (const { name, propertyName = name } of bindings.elements)
        imports.set(name.text, { name: propertyName.text, rxjs });
  }
  return imports;
}

const isSuperCall = (node: ts.Node): boolean =>
  ts.isExpressionStatement(node) &&
  ts.isCallExpression(node.expression) &&
  node.expression.expression.kind === ts.SyntaxKind.SuperKeyword;

/** `this` is passed only inside a class, and never where reading it would throw. */
function scopeOf(call: ts.Node): { context: Context; hasThis: boolean } {
  const inner = ts.findAncestor(
    call,
    (node) => ts.isFunctionLike(node) || ts.isPropertyDeclaration(node),
  );
  const member = ts.findAncestor(
    call,
    (node) =>
      (ts.isFunctionLike(node) && !ts.isArrowFunction(node)) || ts.isPropertyDeclaration(node),
  );
  const context = !inner
    ? 'top'
    : ts.isConstructorDeclaration(inner) || ts.isPropertyDeclaration(inner)
      ? 'constructor'
      : 'function';
  if (!member || !ts.isClassLike(member.parent)) return { context, hasThis: false };
  const isDerived = member.parent.heritageClauses?.some(
    ({ token }) => token === ts.SyntaxKind.ExtendsKeyword,
  );
  const isBeforeSuper =
    ts.isConstructorDeclaration(member) &&
    isDerived &&
    call.pos < (member.body?.statements.find(isSuperCall)?.end ?? Infinity);
  return { context, hasThis: !isBeforeSuper && !ts.findAncestor(call, ts.isDecorator) };
}

/** In `a?.b().c`, wrapping the call would end the optional chain early. */
const isMidChain = (call: ts.Node): boolean =>
  ts.isOptionalChain(call) && ts.isOptionalChain(call.parent) && call.parent.expression === call;

/** Marks the user's subscribing calls and teardown methods. Every line keeps its number. */
export function rewrite(
  file: string,
  code: string,
  { mayBeCommonJs = false } = {},
): { code: string; map: SourceMap } | undefined {
  if (!MAY_MATTER.test(code)) return undefined;
  const source = ts.createSourceFile(file, code, ts.ScriptTarget.Latest, true);
  // The bundler's own message is the one to show.
  if ((source as { parseDiagnostics?: unknown[] }).parseDiagnostics?.length) return undefined;
  const text = new MagicString(code);
  const imports = importsOf(source);
  const positionOf = (node: ts.Node): string => {
    const { line, character } = source.getLineAndCharacterOfPosition(node.getStart());
    return `${line + 1},${character + 1 - Number(line === 0 && code.startsWith('\uFEFF'))}`;
  };

  function markCall(call: ts.CallExpression | ts.NewExpression): void {
    const { expression: callee, arguments: args } = call;
    const isMember = ts.isPropertyAccessExpression(callee);
    const root = isMember ? callee.expression : callee;
    const imported = ts.isIdentifier(root) ? imports.get(root.text) : undefined;
    if (!args || isMidChain(call) || !(imported || (isMember && METHODS.has(callee.name.text))))
      return;
    const position = positionOf(ts.isNewExpression(call) ? call : isMember ? callee.name : callee);
    const { context, hasThis } = scopeOf(call);
    const exported = isMember ? imported?.name === '*' && callee.name.text : imported?.name;
    if (imported?.rxjs && exported && ts.isCallExpression(call))
      text
        .prependRight(callee.getStart(), `${MARKS}.named(${JSON.stringify(exported)},`)
        .appendLeft(callee.end, ')');
    const comma = args.length > 0 && !args.hasTrailingComma ? ',' : '';
    text.appendLeft(
      call.end - 1,
      `${comma}...${MARKS}.enter(${JSON.stringify(file)},${position},"${context}"${hasThis ? ',this' : ''})`,
    );
    text.prependRight(call.getStart(), `${MARKS}.leave(${position},`).appendLeft(call.end, ')');
  }

  function markTeardown(member: ts.MethodDeclaration | ts.PropertyDeclaration): void {
    const name = member.name.getText();
    const { body } = ts.isMethodDeclaration(member)
      ? member
      : member.initializer && ts.isArrowFunction(member.initializer)
        ? member.initializer
        : { body: undefined };
    if (!body || !isTeardownName(name)) return;
    const mark = `${MARKS}.disposed(${JSON.stringify(file)},${positionOf(member.name)},${JSON.stringify(name)},this)`;
    if (ts.isBlock(body)) text.appendLeft(body.getStart() + 1, `${mark};`);
    else text.prependRight(body.getStart(), `(${mark},`).appendLeft(body.end, ')');
  }

  // Inner calls first, so that an outer call's wrapping goes around theirs.
  (function visit(node: ts.Node): void {
    ts.forEachChild(node, visit);
    if (ts.isCallExpression(node) || ts.isNewExpression(node)) markCall(node);
    else if (
      (ts.isMethodDeclaration(node) || ts.isPropertyDeclaration(node)) &&
      ts.isClassLike(node.parent)
    )
      markTeardown(node);
  })(source);
  if (!text.hasChanged()) return undefined;

  const copies = [...new Set([...imports.values()].flatMap(({ rxjs }) => rxjs ?? []))];
  const header =
    mayBeCommonJs && !ts.isExternalModule(source)
      ? `var ${MARKS}=require("${AGENT_ID}").marks;`
      : `import{marks as ${MARKS}}from"${AGENT_ID}";`;
  const watching = copies.map(
    (from, index) => `import*as ${MARKS}${index} from"${from}";${MARKS}.rxjs(${MARKS}${index});`,
  );
  const first = source.statements.find(
    (node) => !(ts.isExpressionStatement(node) && ts.isStringLiteral(node.expression)),
  );
  text.appendLeft(first?.getStart() ?? 0, header + watching.join(''));
  return {
    code: text.toString(),
    map: text.generateMap({ source: file, includeContent: true, hires: 'boundary' }),
  };
}
