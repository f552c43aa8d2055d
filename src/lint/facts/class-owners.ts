// Classes that are torn down.
import { ANGULAR } from '../../../instrumentation/catalogue/frameworks';
import { teardownsOf } from '../../../instrumentation/catalogue/teardowns';
import { within } from '../search';
import { around, descendants, nameOf, type Class, type Func, type Node } from '../tree';
import { functionIn, isWritten, type Unit } from '../unit';
import { frameworkOf } from './frameworks';
import { isProvidedByView } from './lasting';
import { withCallees, type ClassOwner } from './owner';
import { lineageOf } from './types';

/** Calls that are given a function to run at the end of a class's object. */
const CLEAN_UP_HOOKS = ['onDestroy', 'onDispose'];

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

function inheritedEnding(unit: Unit, node: Class): Ending | undefined {
  if (isProvidedByView(unit, node)) {
    return {
      teardownName: ANGULAR.teardown,
      framework: { ...ANGULAR, isCertain: true },
      mayReopen: false,
    };
  }
  const bases = lineageOf(unit, node).classes.slice(1);
  const endings = bases.flatMap((base) => declaredEnding(base.unit, base.node) ?? []);
  return endings.find(({ mayReopen }) => !mayReopen);
}

export function endingOf(unit: Unit, node: Class): Ending | undefined {
  const framework = frameworkOf(unit, node);
  const declared = declaredEnding(unit, node);
  if (!framework) return declared ?? inheritedEnding(unit, node);
  const names = [framework.teardown, ...(framework.otherTeardowns ?? [])];
  const own = names.find((name) => methodOf(unit, node, name));
  // A base may only share its name with a framework's. Then the class's own teardown says more.
  if (!framework.isCertain && !own && declared && !declared.mayReopen) return declared;
  return { teardownName: own ?? framework.teardown, framework, mayReopen: false };
}

/** The names of the methods that run at the end, with those that the bases' teardowns call. */
function namesAtEnd(unit: Unit, node: Class, { framework }: Ending): Set<string> {
  const teardowns = [
    ...unit.vocabulary.teardowns,
    ...(framework ? [framework.teardown, ...(framework.otherTeardowns ?? [])] : []),
  ];
  const called = lineageOf(unit, node)
    .classes.slice(1)
    .flatMap((base) => {
      const methods = teardowns.flatMap((name) => methodOf(base.unit, base.node, name) ?? []);
      return withCallees(base.unit, methods).flatMap(descendants).map(nameOf);
    });
  return new Set([...teardowns, ...called]);
}

function cleanUpsOf(unit: Unit, node: Class, ending: Ending): Node[] {
  const names = namesAtEnd(unit, node, ending);
  const methods = node.children.flatMap((member) => {
    const name = member.kind === 'function' || member.kind === 'variable' ? member.name : '';
    const runsAtEnd = name !== '' && (names.has(name) || unit.guesses('releasing-method', name));
    return (runsAtEnd && methodOf(unit, node, name)) || [];
  });
  const registered = unit.callsIn(node, ...CLEAN_UP_HOOKS).flatMap(({ args }) => args.slice(0, 1));
  // A base may wrap its heir's teardown, as in `this.destroy = () => …`.
  const assigned = within(unit.mentionsOf(ending.teardownName), node).flatMap((use) =>
    use.parent?.kind === 'assign' && isWritten(use) ? use.parent.value : [],
  );
  return withCallees(unit, [...methods, ...registered, ...assigned]);
}

interface Bases {
  /** It has a base that cannot be read, and that is not surely its framework's. */
  readonly hasUnreadBase: boolean;
  readonly hasUnknownBase: boolean;
}

function basesOf(unit: Unit, node: Class, { framework }: Ending): Bases {
  const { classes, foreign } = lineageOf(unit, node);
  const isBasedOnFramework = framework !== undefined && framework.id !== ANGULAR.id;
  // In Dart, an override calls the teardown of whatever lies between it and the framework.
  const hasBaseBetween = classes.length > 1 && !unit.isDart;
  return {
    hasUnreadBase: foreign.length > 0 && !(isBasedOnFramework && framework.isCertain),
    hasUnknownBase: node.supers.length > 0 && (!isBasedOnFramework || hasBaseBetween),
  };
}

export function classOwner(unit: Unit, node: Class): ClassOwner | undefined {
  const ending = endingOf(unit, node);
  if (
    !ending ||
    node.decorators.some((text) =>
      unit.guesses('releasing-decorator', text.split('(')[0] as string),
    )
  ) {
    return undefined;
  }
  const { framework, mayReopen } = ending;
  const { hasUnreadBase, hasUnknownBase } = basesOf(unit, node, ending);
  const isForOthers = node.modifiers.some((word) => word === 'abstract' || word === 'mixin');
  return {
    ...ending,
    kind: 'class',
    node,
    name: node.name || (framework?.isView ? 'the component' : 'its object'),
    teardown: methodOf(unit, node, ending.teardownName),
    cleanUps: cleanUpsOf(unit, node, ending),
    isOpen: mayReopen || isForOthers || hasUnreadBase,
    isView: framework?.isView === true && !isProvidedByView(unit, node),
    hasUnknownBase,
  };
}
