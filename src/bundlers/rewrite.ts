import MagicString, { type SourceMap } from 'magic-string';
import ts from 'typescript';
import type { Context } from '../../instrumentation/agent/page/plugin-marks';
import { withBuiltIn } from '../../instrumentation/catalogue';
import { teardownNames } from '../../instrumentation/catalogue/teardowns';
import { userCatalogue } from './agent-module';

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
/** Most files have none of these words, nor a teardown's name, and are not parsed. */
const MAY_SUBSCRIBE = /rxjs|streamscope|subscribe|listen|addEventListener/;

type Member = ts.MethodDeclaration | ts.PropertyDeclaration;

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

function contextOf(inner: ts.Node | undefined): Context {
  if (!inner) return 'top';
  return ts.isConstructorDeclaration(inner) || ts.isPropertyDeclaration(inner)
    ? 'constructor'
    : 'function';
}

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
  const context = contextOf(inner);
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

const isWatchedMethod = (member: ts.PropertyAccessExpression | undefined): boolean =>
  member !== undefined && METHODS.has(member.name.text);

/** In `a?.b().c`, wrapping the call would end the optional chain early. */
const isMidChain = (call: ts.Node): boolean =>
  ts.isOptionalChain(call) && ts.isOptionalChain(call.parent) && call.parent.expression === call;

/** The body of a method, or of a field that holds an arrow function. */
function bodyOf(member: Member): ts.ConciseBody | undefined {
  if (ts.isMethodDeclaration(member)) return member.body;
  const { initializer } = member;
  return initializer && ts.isArrowFunction(initializer) ? initializer.body : undefined;
}

/** Writes the marks of one file. */
class PageMarker {
  readonly text: MagicString;
  readonly imports: Map<string, Imported>;
  private readonly file: string;

  constructor(
    private readonly source: ts.SourceFile,
    file: string,
    private readonly teardowns: readonly string[],
  ) {
    this.file = JSON.stringify(file);
    this.text = new MagicString(source.text);
    this.imports = importsOf(source);
  }

  /** Inner calls come first, so that an outer call's wrapping goes around theirs. */
  readonly visit = (node: ts.Node): void => {
    ts.forEachChild(node, this.visit);
    if (ts.isCallExpression(node) || ts.isNewExpression(node)) return this.markCall(node);
    const isMember = ts.isMethodDeclaration(node) || ts.isPropertyDeclaration(node);
    if (isMember && ts.isClassLike(node.parent)) this.markTeardown(node);
  };

  /** A line and a column from 1, as two arguments. */
  private locate(node: ts.Node): string {
    const { line, character } = this.source.getLineAndCharacterOfPosition(node.getStart());
    const followsByteOrderMark = line === 0 && this.source.text.startsWith('\uFEFF');
    return `${line + 1},${followsByteOrderMark ? character : character + 1}`;
  }

  private markCall(call: ts.CallExpression | ts.NewExpression): void {
    const { expression: callee, arguments: args } = call;
    const member = ts.isPropertyAccessExpression(callee) ? callee : undefined;
    const imported = this.importOf(member?.expression ?? callee);
    if (!args || !(imported || isWatchedMethod(member)) || isMidChain(call)) return;
    if (imported?.rxjs && ts.isCallExpression(call)) this.nameOperator(callee, imported);
    this.wrap(call, args, ts.isNewExpression(call) ? call : (member?.name ?? callee));
  }

  private importOf(node: ts.Node): Imported | undefined {
    return ts.isIdentifier(node) ? this.imports.get(node.text) : undefined;
  }

  private wrap(call: ts.Node, args: ts.NodeArray<ts.Expression>, named: ts.Node): void {
    const location = this.locate(named);
    const { context, hasThis } = scopeOf(call);
    const comma = args.length > 0 && !args.hasTrailingComma ? ',' : '';
    const self = hasThis ? ',this' : '';
    this.text.appendLeft(
      call.end - 1,
      `${comma}...${MARKS}.enter(${this.file},${location},"${context}"${self})`,
    );
    this.text
      .prependRight(call.getStart(), `${MARKS}.leave(${location},`)
      .appendLeft(call.end, ')');
  }

  private nameOperator(callee: ts.Expression, imported: Imported): void {
    const isMember = ts.isPropertyAccessExpression(callee);
    if (isMember && imported.name !== '*') return;
    const name = JSON.stringify(isMember ? callee.name.text : imported.name);
    this.text
      .prependRight(callee.getStart(), `${MARKS}.named(${name},`)
      .appendLeft(callee.end, ')');
  }

  private markTeardown(member: Member): void {
    const name = member.name.getText();
    const body = bodyOf(member);
    if (!body || !this.teardowns.includes(name)) return;
    const mark = `${MARKS}.disposed(${this.file},${this.locate(member.name)},${JSON.stringify(name)},this)`;
    if (ts.isBlock(body)) this.text.appendLeft(body.getStart() + 1, `${mark};`);
    else this.text.prependRight(body.getStart(), `(${mark},`).appendLeft(body.end, ')');
  }
}

const isDirective = (node: ts.Node): boolean =>
  ts.isExpressionStatement(node) && ts.isStringLiteral(node.expression);

/** Marks the user's subscribing calls and teardown methods. Every line keeps its number. */
export function rewrite(
  file: string,
  code: string,
  { mayBeCommonJs = false } = {},
): { code: string; map: SourceMap } | undefined {
  const teardowns = teardownNames(withBuiltIn(userCatalogue()));
  if (!MAY_SUBSCRIBE.test(code) && !teardowns.some((name) => code.includes(name))) return undefined;
  const source = ts.createSourceFile(file, code, ts.ScriptTarget.Latest, true);
  // The bundler's own message is the one to show.
  if ((source as { parseDiagnostics?: unknown[] }).parseDiagnostics?.length) return undefined;
  const { text, imports, visit } = new PageMarker(source, file, teardowns);
  visit(source);
  if (!text.hasChanged()) return undefined;

  const copies = [...new Set([...imports.values()].flatMap(({ rxjs }) => rxjs ?? []))];
  const header =
    mayBeCommonJs && !ts.isExternalModule(source)
      ? `var ${MARKS}=require("${AGENT_ID}").marks;`
      : `import{marks as ${MARKS}}from"${AGENT_ID}";`;
  const watching = copies.map(
    (from, index) => `import*as ${MARKS}${index} from"${from}";${MARKS}.rxjs(${MARKS}${index});`,
  );
  const first = source.statements.find((node) => !isDirective(node));
  text.appendLeft(first?.getStart() ?? 0, header + watching.join(''));
  return {
    code: text.toString(),
    map: text.generateMap({ source: file, includeContent: true, hires: 'boundary' }),
  };
}
