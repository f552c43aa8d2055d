// Decides which calls and functions of one script get a mark.
import type * as t from '@babel/types';
import { closureLifetimeOf, type ClosureLifetime } from './closures';
import { hasSpread, literal, type Edits } from './edits';
import { MARKS_GLOBAL, markId } from './marks';
import { assignsToThis, bindsThis, classOf, SelfUses } from './self';
import {
  ancestorsOf,
  bare,
  calleeName,
  calleeNode,
  isCall,
  isFunction,
  isMember,
  lineOf,
  memberName,
  startOf,
  walk,
  type Call,
  type Path,
} from './syntax';
import type { Vocabulary } from './vocabulary';

/** Their methods take functions, and keep none. */
const LANGUAGE_METHODS = new Set(
  [
    Array,
    Array.prototype,
    Promise.prototype,
    String.prototype,
    Object,
    JSON,
    Reflect,
    Function.prototype,
  ].flatMap((holder) => Object.getOwnPropertyNames(holder)),
);

/** A lifetime that is one run of a function, and the variable that stands for that run. */
interface Closure extends ClosureLifetime {
  readonly token: string;
  isUsed: boolean;
}

/** A method of anyone's that is given a function may subscribe with it. */
function handsOverFunction(call: Call, name: string): boolean {
  return isMember(call.callee) && !LANGUAGE_METHODS.has(name) && call.arguments.some(isFunction);
}

/** The text of an expression that is only names, which can be evaluated twice. */
function plainText(expression: t.Node): string | undefined {
  const node = expression.type === 'TSNonNullExpression' ? expression.expression : expression;
  if (node.type === 'ThisExpression') return 'this';
  if (node.type === 'Identifier') return node.name;
  if (!isMember(node) || node.computed) return undefined;
  const object = plainText(node.object);
  const { property } = node;
  const key =
    property.type === 'PrivateName' ? `#${property.id.name}` : (property as t.Identifier).name;
  if (object === undefined) return undefined;
  // A private name may not follow `?.` in TypeScript, and `this` is never missing.
  return object === 'this' ? `this.${key}` : `${object}?.${key}`;
}

export class Marker {
  /** The lines of the calls that tell the agent of their owner. */
  readonly ownedLines = new Set<number>();
  private readonly closures = new Map<t.Node, Closure>();
  private readonly teardowns = new Set<t.Node>();
  private readonly calls: Path<Call>[] = [];
  private readonly self: SelfUses;

  constructor(
    private readonly vocabulary: Vocabulary,
    private readonly edits: Edits,
    private readonly tag: number,
  ) {
    this.self = new SelfUses(vocabulary);
  }

  /** Returns the calls that it saw. */
  mark(program: t.Program): readonly Path<Call>[] {
    walk({ node: program, parent: undefined }, (path) => {
      if (isFunction(path.node)) this.visitFunction(path as Path<t.Function>);
      if (isCall(path.node)) this.calls.push(path as Path<Call>);
    });
    for (const call of this.calls) {
      this.markDescribed(call);
      this.markOwner(call);
    }
    for (const closure of this.closures.values()) if (closure.isUsed) this.markClosure(closure);
    return this.calls;
  }

  private idAt(node: t.Node): number {
    return markId(this.tag, lineOf(node));
  }

  private visitFunction(path: Path<t.Function>): void {
    const lifetime = closureLifetimeOf(path, this.vocabulary);
    if (lifetime) {
      const token = `${MARKS_GLOBAL}${this.closures.size}`;
      this.closures.set(path.node, { ...lifetime, token, isUsed: false });
      for (const teardown of lifetime.teardowns.keys()) this.teardowns.add(teardown);
    }
    const name = memberName(path);
    if (name === undefined || !this.vocabulary.teardowns.has(name)) return;
    if (this.teardowns.has(path.node) || !this.isMethodOfThis(path)) return;
    this.teardowns.add(path.node);
    const mark = this.edits.mark('ends', this.idAt(path.node), 'this', literal(name));
    this.edits.inFunction(path.node, mark);
  }

  /** Whether, inside this member, `this` is the object that has the member. */
  private isMethodOfThis(path: Path<t.Function>): boolean {
    const { node, parent } = path;
    if (node.type !== 'ArrowFunctionExpression') return !('static' in node && node.static);
    if (!parent || !(parent.node.type === 'ClassProperty' || assignsToThis(parent.node)))
      return false;
    const binder = [...ancestorsOf(path)].find((each) => bindsThis(each.node));
    // The object holds this function, so the function may hold the object.
    return binder !== undefined && this.self.canRead(path, binder);
  }

  private markOwner(path: Path<Call>): void {
    const call = path.node;
    const name = calleeName(call);
    if (name === undefined || hasSpread(call)) return;
    if (!this.vocabulary.acquiring.has(name) && !handsOverFunction(call, name)) return;
    if (this.isRecipe(path)) return;
    const mark = this.ownerMark(path, this.idAt(calleeNode(call)));
    if (!mark) return;
    this.edits.beforeCall(call, mark);
    this.ownedLines.add(lineOf(calleeNode(call)));
  }

  /** As the `pipe` in `source.pipe(…).subscribe(…)`. A mark there would move the rest of the line. */
  private isRecipe({ node, parent }: Path<Call>): boolean {
    const next = parent?.parent?.node;
    const isReceiver = parent && isMember(parent.node) && parent.node.object === node;
    if (!isReceiver || !next || !isCall(next) || next.callee !== parent.node) return false;
    return this.vocabulary.startingRecipes.has(calleeName(next) ?? '');
  }

  /** Looks outwards from a call for the nearest thing that can own it. */
  private ownerMark(path: Path<Call>, id: number): string | undefined {
    let isThisSettled = false;
    for (const ancestor of ancestorsOf(path)) {
      const { node } = ancestor;
      // What a teardown subscribes to, such as a last 'close', is meant to outlive it.
      if (this.teardowns.has(node)) return undefined;
      const closure = this.closures.get(node);
      if (closure) return this.withinMark(path, closure, id);
      if (isThisSettled || !bindsThis(node)) continue;
      isThisSettled = true;
      if (this.mayOwn(ancestor) && this.self.mayPass(path, ancestor))
        return this.byMark(ancestor, id);
      if (classOf(ancestor)) return undefined;
    }
    return undefined;
  }

  /** Whether the `this` of a binder may have a teardown of its own. */
  private mayOwn(binder: Path): boolean {
    const holders = [binder.parent?.node, binder.parent?.parent?.node];
    const isProduct = [...this.closures.values()].some(({ products }) =>
      holders.some((holder) => holder && products.has(holder)),
    );
    if (isProduct) return false;
    if (this.vocabulary.marksEveryClass && classOf(binder)) return true;
    return this.teardowns.size > 0 || Boolean(classOf(binder)?.superClass);
  }

  private byMark(binder: Path, id: number): string {
    const declared = this.self.fieldTeardowns(binder);
    const rest = declared.length > 0 ? [literal(declared.join(','))] : [];
    return this.edits.mark('by', id, 'this', ...rest);
  }

  private withinMark(path: Path<Call>, closure: Closure, id: number): string | undefined {
    // A parameter's default cannot see the function's variables.
    if (startOf(path.node) < startOf(closure.body)) return undefined;
    // An inner function that returns the subscription hands it to its caller.
    const parent = path.parent?.node;
    if (parent?.type === 'ReturnStatement') return undefined;
    closure.isUsed = true;
    const { token, kind, name } = closure;
    return this.edits.mark('within', id, `${token}??={}`, literal(kind), literal(name));
  }

  private markClosure({ body, token, teardowns }: Closure): void {
    this.edits.declare(body, token);
    for (const [teardown, name] of teardowns)
      this.edits.inFunction(
        teardown,
        this.edits.mark('ends', this.idAt(teardown), token, literal(name)),
      );
  }

  private markDescribed(path: Path<Call>): void {
    const { edits, vocabulary } = this;
    const { callee } = path.node;
    const name = calleeName(path.node) ?? '';
    if (callee.type === 'Identifier' && vocabulary.describedFunctions.has(name)) {
      const statement = [...ancestorsOf(path)].find(
        ({ node }) => node.type === 'ExpressionStatement',
      );
      const beginsStatement =
        statement !== undefined && startOf(statement.node) === startOf(callee);
      return edits.replaceCallee(
        callee,
        edits.mark('callee', name, literal(name)),
        beginsStatement,
      );
    }
    if (!isMember(bare(callee)) || !vocabulary.describedMethods.has(name)) return;
    const receiver = isMember(callee) && !callee.computed ? plainText(callee.object) : undefined;
    if (isMember(callee) && receiver)
      edits.computeKey(callee, name, edits.mark('method', receiver, literal(name)));
    else if (!hasSpread(path.node))
      edits.beforeCall(path.node, edits.mark('methodOfUnknown', literal(name)));
  }
}
