// Decides which calls and functions of one script get a mark.
import type * as t from '@babel/types';
import { SIGNAL } from '../catalogue/lifetimes';
import { closureLifetimeOf, type ClosureLifetime } from './closures';
import { hasSpread, literal, type Edits } from './edits';
import { endsOneEntry, isUndone } from './false-teardowns';
import { ListMarker, type OwnerText } from './list-marker';
import { MARKS_GLOBAL, markId } from './marks';
import { plainName, Provenances } from './plain-names';
import { markProducts } from './product-marker';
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

const SIGNAL_NAME = (SIGNAL.end.by === 'state' && SIGNAL.end.parameter) || '';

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
  const name = plainName(expression);
  return name && [name.root, ...name.path].join('?.').replace('this?.', 'this.');
}

/** What a call's mark says of its owner. */
interface Owner extends OwnerText {
  readonly mark: string;
}

function declaresSignal(parameter: t.Node): boolean {
  if (parameter.type === 'AssignmentPattern') return declaresSignal(parameter.left);
  if (parameter.type === 'ObjectProperty') return declaresSignal(parameter.value);
  if (parameter.type === 'ObjectPattern') return parameter.properties.some(declaresSignal);
  return parameter.type === 'Identifier' && parameter.name === SIGNAL_NAME;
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
    private readonly isUsersLine: (line: number) => boolean,
  ) {
    this.self = new SelfUses(vocabulary);
  }

  /** Returns the calls that it saw. */
  mark(program: t.Program, code: string): readonly Path<Call>[] {
    const { vocabulary, edits, tag } = this;
    const constructions: Path<Call>[] = [];
    walk({ node: program, parent: undefined }, (path) => {
      if (!this.isUsersLine(lineOf(path.node))) return;
      if (isFunction(path.node)) this.visitFunction(path as Path<t.Function>);
      if (isCall(path.node)) this.calls.push(path as Path<Call>);
      if (this.constructsResource(path.node)) constructions.push(path as Path<Call>);
    });
    const provenances =
      vocabulary.isForNode && vocabulary.mayUseOtherLists(code)
        ? new Provenances(program)
        : undefined;
    const lists = provenances && new ListMarker(program, vocabulary, provenances, edits);
    for (const call of this.calls) {
      this.markDescribed(call);
      const id = this.idAt(calleeNode(call.node));
      const owner = this.markOwner(call, id);
      lists?.mark(call, id, owner);
    }
    if (provenances) markProducts(program, this.calls, { vocabulary, provenances, edits, tag });
    for (const each of constructions) this.markOwner(each, this.idAt(each.node));
    for (const closure of this.closures.values()) if (closure.isUsed) this.markClosure(closure);
    return this.calls;
  }

  /** As `new WebSocket(url)` does. It has the parts of a call, and is marked as one. */
  private constructsResource(node: t.Node): boolean {
    if (node.type !== 'NewExpression' || node.arguments.length === 0) return false;
    return node.callee.type === 'Identifier' && this.vocabulary.acquiring.has(node.callee.name);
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
    // It keeps a mark that ends nothing, so that the agent does not watch it in another way.
    const ended = endsOneEntry(path) ? 'undefined' : 'this';
    const mark = this.edits.mark('ends', this.idAt(path.node), ended, literal(name));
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

  private markOwner(path: Path<Call>, id: number): Owner | undefined {
    const { vocabulary } = this;
    const call = path.node;
    const name = calleeName(call);
    if (name === undefined || hasSpread(call) || this.isRecipe(path)) return undefined;
    const isAcquiring = vocabulary.acquiring.has(name);
    if (!isAcquiring && !vocabulary.isSubscribing(name) && !handsOverFunction(call, name))
      return undefined;
    const owner = this.ownerOf(path, id);
    if (!owner && isAcquiring && vocabulary.isForNode) this.markSignal(path, id);
    if (!owner) return undefined;
    this.edits.beforeCall(call, owner.mark);
    this.ownedLines.add(lineOf(calleeNode(call)));
    return owner;
  }

  /** Only in the function that is given the signal. An inner one would come to hold it. */
  private markSignal(path: Path<Call>, id: number): void {
    const holder = [...ancestorsOf(path)].find(({ node }) => isFunction(node))?.node as
      t.Function | undefined;
    if (!holder?.params.some(declaresSignal) || startOf(path.node) < startOf(holder.body)) return;
    this.edits.beforeCall(path.node, this.edits.mark('during', id, SIGNAL_NAME));
  }

  /** As the `pipe` in `source.pipe(…).subscribe(…)`. A mark there would move the rest of the line. */
  private isRecipe({ node, parent }: Path<Call>): boolean {
    const next = parent?.parent?.node;
    const isReceiver = parent && isMember(parent.node) && parent.node.object === node;
    if (!isReceiver || !next || !isCall(next) || next.callee !== parent.node) return false;
    return this.vocabulary.startingRecipes.has(calleeName(next) ?? '');
  }

  /** Looks outwards from a call for the nearest thing that can own it. */
  private ownerOf(path: Path<Call>, id: number): Owner | undefined {
    let isThisSettled = false;
    for (const ancestor of ancestorsOf(path)) {
      const { node } = ancestor;
      // What a teardown subscribes to, such as a last 'close', is meant to outlive it.
      if (this.teardowns.has(node)) return undefined;
      const closure = this.closures.get(node);
      if (closure) return this.closureOwner(path, closure, id);
      if (isThisSettled || !bindsThis(node)) continue;
      isThisSettled = true;
      if (this.mayOwn(ancestor) && this.self.mayPass(path, ancestor))
        return this.objectOwner(ancestor, id);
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

  private objectOwner(binder: Path, id: number): Owner {
    const classBody = classOf(binder) && binder.parent;
    const declared = [
      ...this.self.fieldTeardowns(binder),
      ...(classBody ? this.reopenersOf(classBody) : []),
    ];
    const rest = declared.length > 0 ? [literal(declared.join(','))] : [];
    return {
      mark: this.edits.mark('by', id, 'this', ...rest),
      text: 'this',
      classBody,
      mayPassTo: (handler) =>
        handler.node.type === 'ArrowFunctionExpression' &&
        this.self.mayPass({ node: handler.node.body, parent: handler }, binder),
    };
  }

  /** A class whose `close` is undone by another of its methods counts as having one that reopens it. */
  private reopenersOf(classBody: Path): string[] {
    return this.vocabulary.catalogue.lifetimes.flatMap(({ end }) => {
      if (end.by !== 'method' || !end.unlessReopenedBy) return [];
      return end.methods.some((name) => isUndone(classBody, name))
        ? end.unlessReopenedBy.slice(0, 1)
        : [];
    });
  }

  private closureOwner(path: Path<Call>, closure: Closure, id: number): Owner | undefined {
    // A parameter's default cannot see the function's variables.
    if (startOf(path.node) < startOf(closure.body)) return undefined;
    // An inner function that returns the subscription hands it to its caller.
    if (path.parent?.node.type === 'ReturnStatement') return undefined;
    closure.isUsed = true;
    const { token, kind, name } = closure;
    const mark = this.edits.mark('within', id, `${token}??={}`, literal(kind), literal(name));
    return { mark, text: token, classBody: undefined, mayPassTo: () => true };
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
