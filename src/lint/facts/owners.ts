// Things with a lifetime: classes that are torn down, and effects.
import { ANGULAR } from '../../../instrumentation/catalogue/frameworks';
import { teardownsOf } from '../../../instrumentation/catalogue/teardowns';
import {
  around,
  between,
  contains,
  descendants,
  nameOf,
  resultsOf,
  type Class,
  type Func,
  type Node,
} from '../tree';
import { functionIn, type Unit } from '../unit';
import { memberAround } from './flow';
import { frameworkOf, type Framework } from './frameworks';
import {
  CLEAN_UP_HOOKS,
  RELEASING_DECORATOR,
  RELEASING_METHODS,
  ROOT_CLASS,
  ROOT_DECORATOR,
} from './guesses';

interface OwnerFacts {
  /** What a message calls it. */
  readonly name: string;
  /** Its own teardown, if it has one. */
  readonly teardown: Func | undefined;
  /** Its teardowns, and all that they call or hand on in this file. */
  readonly cleanUps: readonly Func[];
}

export interface ClassOwner extends OwnerFacts {
  readonly kind: 'class';
  readonly node: Class;
  readonly teardownName: string;
  readonly framework: Framework | undefined;
  /** Its teardown has a name, such as `close`, that some classes use for a pause. */
  readonly mayReopen: boolean;
  /** A component or a widget's state, whose streams are for its own view. */
  readonly isView: boolean;
  /** It extends a class that we cannot see into, which may release things for it. */
  readonly hasUnknownBase: boolean;
}

export interface EffectOwner extends OwnerFacts {
  readonly kind: 'effect';
  readonly node: Func;
}

/** A function that registers its clean-up with a hook, as Angular's `effect` does. */
export interface ScopeOwner extends OwnerFacts {
  readonly kind: 'scope';
  readonly node: Func;
  readonly hook: string;
}

export type Owner = ClassOwner | EffectOwner | ScopeOwner;

export const isAngular = ({ framework }: ClassOwner): boolean => framework?.marks === ANGULAR.marks;

function withCallees(unit: Unit, roots: Func[]): Func[] {
  const found = new Set(roots);
  for (const func of found) {
    for (const node of descendants(func)) {
      const isNamed = node.kind === 'name' || node.kind === 'member';
      const called = isNamed ? unit.functionOf(node) : undefined;
      if (called) found.add(called);
    }
  }
  return [...found];
}

/** It is made once, and lasts as long as the program. */
function isSingleton(node: Class): boolean {
  const holdsInstance = (member: Node): boolean =>
    member.kind === 'variable' &&
    member.modifiers.includes('static') &&
    (member.type.replace('?', '') === node.name || /^_?(?:instance|singleton)$/.test(member.name));
  return (
    ROOT_CLASS.test(node.name) ||
    node.decorators.some((text) => ROOT_DECORATOR.test(text)) ||
    node.children.some(holdsInstance)
  );
}

function methodOf(unit: Unit, node: Class, name: string): Func | undefined {
  const member = unit.memberOf(node, name);
  const func = member?.modifiers.includes('static') ? undefined : functionIn(member);
  return func?.body && func.role !== 'getter' ? func : undefined;
}

/** A method such as `destroy(id)` ends one entry of a collection, and not its object. */
function takesKey(unit: Unit, { parameters: [first] }: Func): boolean {
  const isKey = (use: Node): boolean => {
    const { parent } = use;
    if (parent?.kind === 'call') return /^(?:get|has|delete|remove)$/.test(nameOf(parent));
    return unit.text[use.start - 1] === '[' && parent?.kind === 'other';
  };
  return first !== undefined && unit.readsOf(first).some(isKey);
}

/** Whether all that a method does is to set flags, which other methods set back. */
function isUndone(unit: Unit, method: Func): boolean {
  const isSetElsewhere = (write: Node): boolean => {
    const func = around(write, 'function');
    return func !== method && func?.role !== 'constructor';
  };
  const setsFlag = ({ children: [step] }: Node): boolean => {
    if (step?.kind !== 'assign' || !/^(?:true|false)$/.test(unit.textOf(step.value))) return false;
    const flag = unit.variableOf(step.target);
    return flag !== undefined && unit.writesOf(flag).some(isSetElsewhere);
  };
  const statements = method.body?.children ?? [];
  return statements.length > 0 && statements.every(setsFlag);
}

type Ending = Pick<ClassOwner, 'teardownName' | 'framework' | 'mayReopen'>;

/** What the catalogue makes of the methods that a class declares. */
function declaredEnding(unit: Unit, node: Class): Ending | undefined {
  const { catalogue, teardowns } = unit.vocabulary;
  const hasMethod = (name: string): boolean => {
    if (!teardowns.includes(name)) return unit.memberOf(node, name) !== undefined;
    const method = methodOf(unit, node, name);
    return method !== undefined && !takesKey(unit, method);
  };
  const found = teardownsOf(catalogue, hasMethod, true);
  if (!found) return undefined;
  const { end } = found.lifetime;
  const teardownName = found.methods[0] as string;
  const mayReopen = end.by === 'method' && end.unlessReopenedBy !== undefined;
  if (mayReopen && isUndone(unit, methodOf(unit, node, teardownName) as Func)) return undefined;
  return { teardownName, framework: undefined, mayReopen };
}

function endingOf(unit: Unit, node: Class): Ending | undefined {
  const framework = frameworkOf(unit, node);
  const declared = declaredEnding(unit, node);
  if (!framework) return declared;
  // A base may only share its name with a framework's. Then the class's own teardown says more.
  const isContradicted = !framework.isCertain && !methodOf(unit, node, framework.teardown);
  if (isContradicted && declared && !declared.mayReopen) return declared;
  return { teardownName: framework.teardown, framework, mayReopen: false };
}

function classOwner(unit: Unit, node: Class): ClassOwner | undefined {
  const ending = endingOf(unit, node);
  const isReleasedForIt = node.decorators.some((text) => RELEASING_DECORATOR.test(text));
  if (!ending || isReleasedForIt || isSingleton(node)) return undefined;

  const methods = [...unit.vocabulary.teardowns, ...RELEASING_METHODS].flatMap(
    (name) => methodOf(unit, node, name) ?? [],
  );
  const registered = unit
    .callsIn(node, ...CLEAN_UP_HOOKS)
    .flatMap(({ args }) => unit.functionOf(args[0]) ?? []);
  const [base = ''] = node.supers;
  const isDecorated = ending.framework?.marks === ANGULAR.marks;
  return {
    ...ending,
    kind: 'class',
    node,
    name: node.name || 'this class',
    teardown: methodOf(unit, node, ending.teardownName),
    cleanUps: withCallees(unit, [...methods, ...registered]),
    isView: isDecorated || /(?:State|Component|Element)$/.test(base),
    hasUnknownBase: base !== '' && (isDecorated || !ending.framework),
  };
}

/** Libraries offer `useIsomorphicLayoutEffect`, which is the same effect where there is a DOM. */
function isEffect(unit: Unit, { kind, parent }: Node): boolean {
  const name = parent?.kind === 'call' ? nameOf(parent).replace('Isomorphic', '') : '';
  return kind === 'function' && unit.vocabulary.effects.has(name);
}

function effectOwner(unit: Unit, node: Func): EffectOwner | undefined {
  const results = resultsOf(node).filter((each) => !unit.isNothing(each));
  const cleanUps = results.flatMap((each) => unit.functionOf(each) ?? []);
  // An effect that returns something else hands its clean-up to that.
  if (node.body?.kind !== 'block' || cleanUps.length < results.length) return undefined;
  return {
    kind: 'effect',
    node,
    name: 'the effect',
    teardown: cleanUps.at(-1),
    cleanUps: withCallees(unit, cleanUps),
  };
}

function isAngularEffect(unit: Unit, { kind, parent }: Node): boolean {
  const name = kind === 'function' && parent?.kind === 'call' ? nameOf(parent) : '';
  return name === 'effect' && unit.moduleOf(name) === '@angular/core';
}

function scopeOwner(unit: Unit, node: Func): ScopeOwner {
  const hook = node.parameters[0]?.name ?? 'onCleanup';
  const registered = unit.callsIn(node, hook).flatMap(({ args }) => unit.functionOf(args[0]) ?? []);
  const cleanUps = withCallees(unit, registered);
  return { kind: 'scope', node, name: 'the effect', hook, teardown: undefined, cleanUps };
}

function isInInstanceMember(node: Node): boolean {
  const member = memberAround(node);
  if (member?.kind !== 'function' && member?.kind !== 'variable') return false;
  return !member.modifiers.some((word) => word === 'static' || word === 'factory');
}

/** The innermost class or effect around a node, if it has an end. */
export function ownerOf(unit: Unit, node: Node): Owner | undefined {
  const outers = between(node, undefined);
  const outer = outers.find(
    (each) => each.kind === 'class' || isEffect(unit, each) || isAngularEffect(unit, each),
  );
  if (outer?.kind === 'function') {
    const make = isEffect(unit, outer) ? effectOwner : scopeOwner;
    return unit.onceFor(outer, 'owner', () => make(unit, outer));
  }
  if (outer?.kind !== 'class' || !isInInstanceMember(node)) return undefined;
  return unit.onceFor(outer, 'owner', () => classOwner(unit, outer));
}

export function classOwnerOf(unit: Unit, node: Node): ClassOwner | undefined {
  const owner = ownerOf(unit, node);
  return owner?.kind === 'class' ? owner : undefined;
}

export function isInCleanUp({ cleanUps }: Owner, node: Node): boolean {
  return cleanUps.some((func) => contains(func, node));
}

/** The words for where a thing should be released. */
export function whereToRelease(owner: Owner): string {
  if (owner.kind === 'effect') return 'in a cleanup function that the effect returns';
  return `in ${owner.kind === 'scope' ? owner.hook : owner.teardownName}()`;
}
