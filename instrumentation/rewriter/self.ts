// Decides where a mark may pass `this`: only where reading it cannot throw, and keeps nothing alive
// that the program would have let go.
import type * as t from '@babel/types';
import {
  ancestorsOf,
  endOf,
  isCall,
  isFunction,
  memberName,
  startOf,
  walk,
  type Path,
} from './syntax';
import type { Vocabulary } from './vocabulary';

const FIELDS = new Set([
  'ClassProperty',
  'ClassPrivateProperty',
  'ClassAccessorProperty',
  'StaticBlock',
]);

/** A function that has a `this` of its own, or a field's initializer. */
export function bindsThis(node: t.Node): boolean {
  return FIELDS.has(node.type) || (isFunction(node) && node.type !== 'ArrowFunctionExpression');
}

/** Visits all that shares the `this` of a binder. */
function walkSharingThis(binder: Path, visit: (path: Path) => void): void {
  walk(binder, (path) => {
    if (path !== binder && bindsThis(path.node)) return false;
    visit(path);
    return true;
  });
}

function isInArrow(path: Path, binder: Path): boolean {
  for (const { node } of ancestorsOf(path)) {
    if (node === binder.node) return false;
    if (node.type === 'ArrowFunctionExpression') return true;
  }
  return false;
}

export function classOf(binder: Path): t.Class | undefined {
  return binder.parent?.node.type === 'ClassBody'
    ? (binder.parent.parent?.node as t.Class)
    : undefined;
}

function isSuperCall(statement: t.Statement): boolean {
  if (statement.type !== 'ExpressionStatement') return false;
  return isCall(statement.expression) && statement.expression.callee.type === 'Super';
}

/** The offset from which a binder's `this` can be read. Keys, decorators and parameters come before it. */
function readableFrom(binder: Path): number {
  const { node } = binder;
  if (node.type === 'StaticBlock' || ('static' in node && node.static)) return Infinity;
  if (!isFunction(node)) return startOf((node as t.ClassProperty).value ?? node);
  const isDerived =
    node.type === 'ClassMethod' && node.kind === 'constructor' && classOf(binder)?.superClass;
  if (!isDerived) return startOf(node.body);
  const superCall = node.body.body.find(isSuperCall);
  return superCall ? endOf(superCall) : Infinity;
}

interface Uses {
  readonly isUsed: boolean;
  /** An arrow function uses it, so the binder's closures hold it already. */
  readonly isCaptured: boolean;
}

/** Answers for one file, and remembers what it has worked out for each binder. */
export class SelfUses {
  private readonly uses = new Map<t.Node, Uses>();
  private readonly fields = new Map<t.Node, string[]>();

  constructor(private readonly vocabulary: Vocabulary) {}

  canRead(path: Path, binder: Path): boolean {
    return startOf(path.node) >= readableFrom(binder);
  }

  mayPass(path: Path, binder: Path): boolean {
    if (!this.canRead(path, binder)) return false;
    const { isUsed, isCaptured } = this.usesIn(binder);
    if (isInArrow(path, binder)) return isCaptured;
    // A plain function that never names `this` is not written to be a method.
    return isUsed || classOf(binder) !== undefined || binder.node.type === 'ObjectMethod';
  }

  /** The teardowns that the binder's class, or the binder itself, sets as fields. */
  fieldTeardowns(binder: Path): string[] {
    const scope = classOf(binder) ? (binder.parent as Path) : binder;
    const known = this.fields.get(scope.node);
    if (known) return known;
    const names: string[] = [];
    walk(scope, (path) => {
      const name = isFunction(path.node) && isSetOnThis(path, scope) ? memberName(path) : undefined;
      if (name !== undefined && this.vocabulary.teardowns.has(name)) names.push(name);
    });
    this.fields.set(scope.node, names);
    return names;
  }

  private usesIn(binder: Path): Uses {
    const known = this.uses.get(binder.node);
    if (known) return known;
    const uses = { isUsed: false, isCaptured: false };
    walkSharingThis(binder, (path) => {
      if (path.node.type !== 'ThisExpression') return;
      uses.isUsed = true;
      uses.isCaptured ||= isInArrow(path, binder);
    });
    this.uses.set(binder.node, uses);
    return uses;
  }
}

/** Whether a function is the value of a field of the class, or is assigned to `this.name` directly in the scope. */
function isSetOnThis({ parent }: Path, scope: Path): boolean {
  if (parent?.node.type === 'ClassProperty')
    return parent.parent?.node === scope.node && !parent.node.static;
  if (!parent || !assignsToThis(parent.node)) return false;
  const binder = [...ancestorsOf(parent)].find(({ node }) => bindsThis(node));
  return binder?.node === scope.node || binder?.parent?.node === scope.node;
}

export function assignsToThis(node: t.Node): boolean {
  if (node.type !== 'AssignmentExpression' || node.left.type !== 'MemberExpression') return false;
  return node.left.object.type === 'ThisExpression';
}
