// Finds the lifetimes that are one run of a function: a factory that returns `{ dispose }`, and an
// effect that returns its clean-up.
import type * as t from '@babel/types';
import { FACTORY } from '../catalogue/lifetimes';
import { teardownsOf } from '../catalogue/teardowns';
import {
  ancestorsOf,
  bare,
  calleeName,
  functionName,
  isCall,
  isFunction,
  keyName,
  walkOwn,
  type Path,
} from './syntax';
import { endsOneEntry } from './false-teardowns';
import type { Vocabulary } from './vocabulary';

export interface ClosureLifetime {
  /** The id of its kind in the catalogue. */
  readonly kind: string;
  readonly name: string;
  readonly body: t.BlockStatement;
  /** The functions that end it, each with the name to report. */
  readonly teardowns: ReadonlyMap<t.Function, string>;
  /** What the factory returns. Its methods act for this lifetime, whatever their `this` is. */
  readonly products: ReadonlySet<t.Node>;
}

/** What a function returns, and what its own constants and inner functions are. */
class Locals {
  readonly returned: t.Node[] = [];
  private readonly values = new Map<string, t.Node | undefined>();

  constructor(path: Path) {
    walkOwn(path, ({ node }) => {
      if (node.type === 'ReturnStatement' && node.argument) this.returned.push(node.argument);
      if (node.type === 'FunctionDeclaration' && node.id) this.declare(node.id.name, node);
      if (node.type === 'VariableDeclarator' && node.id.type === 'Identifier')
        this.declare(node.id.name, node.init ?? undefined);
    });
  }

  /** Follows a name to its value, and looks into a wrapper such as `Object.freeze({ … })`. */
  valueOf(expression: t.Node): t.Node | undefined {
    const node = bare(expression);
    const named = node.type === 'Identifier' ? this.values.get(node.name) : node;
    const value = named && bare(named);
    const isFrozen = value && isCall(value) && calleeName(value) === 'freeze';
    return isFrozen ? value.arguments[0] : value;
  }

  /** A name that two blocks declare has no one value. */
  private declare(name: string, value: t.Node | undefined): void {
    this.values.set(name, this.values.has(name) ? undefined : value);
  }
}

function methodsOf(object: t.ObjectExpression, locals: Locals): Map<string, t.Function> {
  const methods = new Map<string, t.Function>();
  for (const property of object.properties) {
    if (property.type === 'SpreadElement') continue;
    const name = keyName(property.key, property.computed);
    const value = property.type === 'ObjectMethod' ? property : locals.valueOf(property.value);
    if (name !== undefined && isFunction(value)) methods.set(name, value);
  }
  return methods;
}

function asFactory(
  path: Path,
  body: t.BlockStatement,
  { catalogue }: Vocabulary,
): ClosureLifetime | undefined {
  const locals = new Locals(path);
  const teardowns = new Map<t.Function, string>();
  const products = new Set<t.Node>();
  for (const returned of locals.returned) {
    const object = locals.valueOf(returned);
    if (object?.type !== 'ObjectExpression') continue;
    const methods = methodsOf(object, locals);
    const isTeardown = (name: string): boolean => {
      const method = methods.get(name);
      return method !== undefined && !endsOneEntry({ node: method, parent: undefined });
    };
    const found = teardownsOf(catalogue, isTeardown, true);
    for (const name of found?.methods ?? []) teardowns.set(methods.get(name) as t.Function, name);
    if (found) products.add(object);
  }
  if (teardowns.size === 0) return undefined;
  const name = `The result of ${functionName(path) ?? 'a factory'}`;
  return { kind: FACTORY.id, name, body, teardowns, products };
}

function asEffect(
  path: Path,
  body: t.BlockStatement,
  { effects }: Vocabulary,
): ClosureLifetime | undefined {
  const call = path.parent?.node;
  const kind = call && isCall(call) ? effects.get(calleeName(call) ?? '') : undefined;
  if (kind === undefined) return undefined;
  const locals = new Locals(path);
  const cleanUps = locals.returned.map((returned) => locals.valueOf(returned)).filter(isFunction);
  if (cleanUps.length === 0) return undefined;
  const component = [...ancestorsOf(path)].find(({ node }) => isFunction(node));
  const componentName = component && functionName(component);
  return {
    kind,
    name: componentName ? `An effect of ${componentName}` : 'An effect',
    body,
    teardowns: new Map(cleanUps.map((cleanUp) => [cleanUp, 'clean-up'])),
    products: new Set(),
  };
}

/** The lifetime that each run of this function is, if it is one. */
export function closureLifetimeOf(
  path: Path<t.Function>,
  vocabulary: Vocabulary,
): ClosureLifetime | undefined {
  const { body } = path.node;
  if (body.type !== 'BlockStatement') return undefined;
  return asEffect(path, body, vocabulary) ?? asFactory(path, body, vocabulary);
}
