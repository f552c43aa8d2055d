// What an expression refers to, and what type it has, as far as declarations say.
import { isFrameworkBase } from '../../../instrumentation/catalogue/frameworks';
import { around, nameOf, receiverOf, type Call, type Class, type Node } from '../tree';
import type { Declaration, Unit } from '../unit';
import { findClass, findGlobal, type Found } from './links';

/** How many declarations are followed. They may be defined by one another. */
const MAX_DEPTH = 8;

/** A type's name, and the file in which that name has its meaning. */
export interface Type {
  readonly unit: Unit;
  readonly name: string;
}

export interface Lineage {
  /** The class itself, then all that it extends or mixes in. */
  readonly classes: Found<Class>[];
  /** The bases that cannot be read, and those that the catalogue describes. */
  readonly foreign: Type[];
}

export const classOf = (type: Type | undefined): Found<Class> | undefined =>
  type && findClass(type.unit, type.name);

function baseOf(unit: Unit, name: string): Found<Class> | undefined {
  const found = findClass(unit, name);
  const isInPackage =
    found !== undefined && /[\\/](?:node_modules|\.?pub-cache)[\\/]/.test(found.unit.file);
  return isInPackage && isFrameworkBase(name) ? undefined : found;
}

export function lineageOf(unit: Unit, node: Class): Lineage {
  return unit.onceFor(node, 'lineage', () => {
    const lineage: Lineage = { classes: [{ unit, node }], foreign: [] };
    for (const each of lineage.classes) {
      for (const name of each.node.supers) {
        const base = baseOf(each.unit, name);
        if (!base) lineage.foreign.push({ unit: each.unit, name });
        else if (!lineage.classes.some((known) => known.node === base.node))
          lineage.classes.push(base);
      }
    }
    return lineage;
  });
}

/** A member that a class declares or inherits. */
export function findMember(owner: Found<Class>, name: string): Found<Declaration> | undefined {
  for (const { unit, node } of lineageOf(owner.unit, owner.node).classes) {
    const member = unit.memberOf(node, name);
    if (member && !member.modifiers.includes('undeclared')) return { unit, node: member };
  }
  return undefined;
}

function resolveName(unit: Unit, node: Node): Found<Declaration> | undefined {
  const name = nameOf(node);
  const owner = unit.isDart ? around(node, 'class') : undefined;
  const found = (owner && findMember({ unit, node: owner }, name)) ?? findGlobal(unit, name);
  return found && found.node.kind !== 'class' ? { unit: found.unit, node: found.node } : undefined;
}

/** What a name or a member refers to, in any file. */
export function resolve(unit: Unit, node: Node, depth = 0): Found<Declaration> | undefined {
  const local = unit.declarationOf(node);
  const isRequired = local?.parent?.kind === 'file' && unit.moduleOf(local.name) !== undefined;
  if (local && !local.modifiers.includes('undeclared') && !isRequired) return { unit, node: local };
  if (node.kind === 'name') return resolveName(unit, node);
  if (node.kind !== 'member') return undefined;
  const owner = classOf(typeOf(unit, node.object, depth + 1));
  return (owner && findMember(owner, node.name)) ?? (local && { unit, node: local });
}

/** `A` for `A<B>?` and for `A | null`. */
function writtenType(unit: Unit, text: string): Type | undefined {
  const name = /^(?:[a-z]\w*\.)?([A-Z_][\w$]*)(?![\w$]*\[)/.exec(text)?.[1];
  return name === undefined ? undefined : { unit, name };
}

export function declaredType({ unit, node }: Found<Declaration>, depth = 0): Type | undefined {
  if (node.type || node.kind === 'function') return writtenType(unit, node.type);
  const [value] = unit.valuesOf(node);
  return value && typeOf(unit, value, depth + 1);
}

/** The `A` of `inject(A)`, `context.read<A>()` or `Provider.of<A>(context)`. */
function locatedType(unit: Unit, call: Call): Type | undefined {
  if (!unit.guesses('locator', nameOf(call))) return undefined;
  const [first] = call.args;
  const afterName = unit.text.slice(call.callee.end, first?.start ?? call.end);
  if (afterName.startsWith('<')) return writtenType(unit, afterName.slice(1));
  return !unit.isDart && first?.kind === 'name' ? writtenType(unit, first.name) : undefined;
}

function resultType(unit: Unit, call: Call, depth: number): Type | undefined {
  if (call.isNew) return { unit, name: nameOf(call) };
  const located = locatedType(unit, call);
  if (located) return located;
  const called = resolve(unit, call.callee, depth)?.node;
  if (called?.kind === 'function' && called.type) {
    return declaredType(resolve(unit, call.callee, depth) as Found<Declaration>);
  }
  // In Dart, `A()` and `A.named()` make an `A`.
  const head = receiverOf(call) ?? call.callee;
  return unit.isDart && head.kind === 'name' && /^_?[A-Z]/.test(head.name)
    ? { unit, name: head.name }
    : undefined;
}

export function typeOf(unit: Unit, node: Node, depth = 0): Type | undefined {
  if (depth > MAX_DEPTH) return undefined;
  if (unit.isThis(node)) return { unit, name: around(node, 'class')?.name ?? '' };
  if (node.kind === 'cascaded') return typeOf(unit, node.target, depth + 1);
  if (node.kind === 'cascade') return typeOf(unit, node.children[0] as Node, depth + 1);
  if (node.kind === 'call') return resultType(unit, node, depth + 1);
  const found = resolve(unit, node, depth + 1);
  if (found) return declaredType(found, depth + 1);
  // A class's own name leads to its static members.
  return node.kind === 'name' && /^_?[A-Z]/.test(node.name) ? { unit, name: node.name } : undefined;
}
