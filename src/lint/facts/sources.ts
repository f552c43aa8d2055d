// How long the source in an expression goes on. Where the text does not show it, no rule speaks.
import {
  around,
  descendants,
  nameOf,
  receiverOf,
  resultsOf,
  type Call,
  type Func,
  type Node,
  type Variable,
} from '../tree';
import type { Unit } from '../unit';
import { isPipe, operatorsOf } from './chains';
import { declarationFor } from './flow';
import {
  COMBINING,
  LOCATORS,
  OWN_SERVICES,
  PARENT_VIEW,
  PASSING,
  RESUBSCRIBING,
  SHORT_LIVED,
  STREAM_NAMESPACES,
  WATCHING,
} from './guesses';
import { constructedBy, isGlobal } from './values';

/**
 * A `timer` runs by itself. An `outside` source is held by something that outlasts the listener's
 * owner. An `own` source goes with that owner.
 */
export type Life = 'timer' | 'outside' | 'own' | 'unknown';

/** How many names and calls are followed. Variables may be defined by one another. */
const MAX_DEPTH = 8;
const LONGEST_FIRST: Life[] = ['timer', 'outside', 'unknown', 'own'];

export const isEndless = (life: Life): boolean => life === 'timer' || life === 'outside';

function longest(lives: Life[]): Life {
  return LONGEST_FIRST.find((life) => lives.includes(life)) ?? 'unknown';
}

const itemsOf = (node: Node): Node[] => (node.kind === 'list' ? node.children : [node]);

/** The life of the streams that an operator such as `switchMap` subscribes to. */
export function innerLife(unit: Unit, operator: Node, depth = 0): Life {
  if (operator.kind !== 'call' || !RESUBSCRIBING.has(nameOf(operator))) return 'own';
  const inners = operator.args.flatMap((arg) =>
    arg.kind === 'function' ? resultsOf(arg) : itemsOf(arg),
  );
  const life = longest(inners.map((inner) => lifeOf(unit, inner, depth + 1)));
  return isEndless(life) ? life : 'own';
}

export function afterOperators(unit: Unit, source: Life, operators: Node[], depth = 0): Life {
  let life = source;
  for (const operator of operators) {
    const name = operator.kind === 'call' ? nameOf(operator) : '';
    if (life === 'unknown') break;
    if (RESUBSCRIBING.has(name)) life = longest([life, innerLife(unit, operator, depth)]);
    // An operator that we do not know may well end the stream.
    else if (!PASSING.has(name)) life = 'unknown';
  }
  return life;
}

function isEndlessGenerator(unit: Unit, func: Func | undefined): boolean {
  if (!func?.modifiers.includes('*')) return false;
  const loops = descendants(func).filter(({ kind }) => kind === 'loop');
  return loops
    .map((loop) => unit.textOf(loop))
    .filter((text) => /^(?:while\s*\(true\)|for\s*\([^;]*;\s*;)/.test(text))
    .some((text) => !/\b(?:break|return)\b/.test(text));
}

function isTicking(unit: Unit, call: Call): boolean {
  const name = nameOf(call);
  if (name === 'periodic') return receiverOf(call) !== undefined;
  return !unit.isDart && (name === 'interval' || (name === 'timer' && call.args.length > 1));
}

/** The life of a stream that a library's function makes, or nothing for any other call. */
function createdLife(unit: Unit, call: Call, depth: number): Life | undefined {
  const receiver = receiverOf(call);
  if (receiver && !STREAM_NAMESPACES.has(nameOf(receiver))) return undefined;
  if (isTicking(unit, call)) return 'timer';
  if (/^fromEvent(?:Target)?$/.test(nameOf(call))) {
    return isGlobal(unit, call.args[0]) ? 'outside' : 'unknown';
  }
  if (!COMBINING.test(nameOf(call))) return undefined;
  const parts = call.args.filter(({ kind }) => kind !== 'function').flatMap(itemsOf);
  return longest(parts.map((part) => lifeOf(unit, part, depth + 1)));
}

function methodLife(unit: Unit, call: Call, receiver: Node, depth: number): Life {
  const name = nameOf(call);
  if (isPipe(call) || PASSING.has(name) || RESUBSCRIBING.has(name)) {
    // NgRx's `select` is also an operator, which then comes first.
    const selects = name === 'pipe' && nameOf(call.args[0]) === 'select';
    const operators = operatorsOf(call).slice(selects ? 1 : 0);
    return afterOperators(unit, lifeOf(unit, receiver, depth + 1), operators, depth);
  }
  const isDartEventBus = unit.isDart && name === 'on';
  return WATCHING.test(name) || isDartEventBus ? holderLife(unit, receiver, depth + 1) : 'unknown';
}

/** The life of the stream that an expression gives. */
export function lifeOf(unit: Unit, node: Node | undefined, depth = 0): Life {
  if (!node || depth > MAX_DEPTH) return 'unknown';
  if (node.kind !== 'call') return holderLife(unit, node, depth);
  const created = createdLife(unit, node, depth);
  if (created) return created;
  if (isEndlessGenerator(unit, unit.functionOf(node.callee))) return 'timer';
  const receiver = receiverOf(node);
  return receiver ? methodLife(unit, node, receiver, depth) : 'unknown';
}

/** The life of whatever holds the object that an expression such as `this.store.changes` names. */
export function holderLife(unit: Unit, node: Node, depth = 0): Life {
  if (depth > MAX_DEPTH) return 'unknown';
  const declaration = unit.declarationOf(node);
  if (declaration?.kind === 'variable') return variableLife(unit, declaration, depth + 1);
  if (declaration) {
    const results = declaration.role === 'getter' ? resultsOf(declaration) : [];
    return longest(results.map((each) => lifeOf(unit, each, depth + 1)));
  }
  switch (node.kind) {
    case 'this':
      return 'own';
    case 'cascaded':
      return holderLife(unit, node.target, depth + 1);
    case 'member':
      return SHORT_LIVED.test(node.name) ? 'unknown' : holderLife(unit, node.object, depth);
    case 'name':
      return isFromOutside(unit, node) ? 'outside' : 'unknown';
    case 'call':
      return fetchedLife(unit, node);
    default:
      return 'unknown';
  }
}

/** Whether a name that this file does not declare is a global or an import. */
function isFromOutside(unit: Unit, node: Node): boolean {
  const name = nameOf(node);
  if (!unit.isDart) return isGlobal(unit, node) || unit.moduleOf(name) !== undefined;
  if (name === 'widget' || /^[A-Z]/.test(name)) return true;
  if (['context', 'ref', 'super'].includes(name)) return false;
  // Any other name may be inherited, unless we know what the bases hold.
  const supers = around(node, 'class')?.supers;
  return supers?.every((each) => /^(?:State|Stateless\w+|ChangeNotifier)$/.test(each)) ?? false;
}

/** The life of an object that a call returns. */
function fetchedLife(unit: Unit, call: Call): Life {
  const name = nameOf(call);
  if (name === 'inject' && PARENT_VIEW.test(unit.textOf(call))) return 'unknown';
  if (name === 'inject' && OWN_SERVICES.test(unit.textOf(call))) return 'own';
  // With an argument, `get` is more likely a request or a look-up in a map.
  const isLocated = LOCATORS.has(name) && (name !== 'get' || call.args.length === 0);
  // In Dart, `Connectivity().onConnectivityChanged` is the platform's one stream.
  const isPlugin =
    unit.isDart &&
    constructedBy(unit, call) !== undefined &&
    /^on[A-Z]|Stream$/.test(nameOf(call.parent));
  return isLocated || isPlugin ? 'outside' : 'unknown';
}

/** Whether Angular makes what it injects here for this component alone. */
function isOwnService(parameter: Variable): boolean {
  const { type, modifiers } = parameter;
  const decorators = around(parameter, 'class')?.decorators ?? [];
  const isProvided =
    type !== '' && decorators.some((text) => /[pP]roviders:/.test(text) && text.includes(type));
  const isLocal = modifiers.some((each) => /@(?:Self|Host)/.test(each));
  return OWN_SERVICES.test(type) || isProvided || isLocal;
}

function parameterLife(unit: Unit, parameter: Variable): Life {
  const { type, parent: func } = parameter;
  if (PARENT_VIEW.test(type)) return 'unknown';
  if (isOwnService(parameter)) return 'own';
  if (func?.kind !== 'function') return 'unknown';
  const isComponentOrHook = !unit.isDart && /^(?:[A-Z]|use[A-Z])/.test(declarationFor(func).name);
  // A method may be given a socket that goes with its owner. Only a type says that it is a stream.
  const isGivenStream = func.role === 'method' && /^(?:Stream|\w*Subject)</.test(type);
  return func.role === 'constructor' || isComponentOrHook || isGivenStream ? 'outside' : 'unknown';
}

/** Whether a Dart constructor has the parameter `this.name` for a field. */
function isGivenToConstructor({ name, role, parent }: Variable): boolean {
  const fills = (given: Variable): boolean =>
    given.name === name && given.modifiers.includes('this');
  const members = role === 'field' ? (parent?.children ?? []) : [];
  return members.some((each) => each.kind === 'function' && each.parameters.some(fills));
}

function variableLife(unit: Unit, variable: Variable, depth: number): Life {
  if (variable.role === 'parameter') return parameterLife(unit, variable);
  const isLasting = variable.parent?.kind === 'file' || variable.modifiers.includes('static');
  const values = unit.valuesOf(variable);
  if (unit.isDart && isGivenToConstructor(variable)) return 'outside';
  if (isLasting && values.length === 0) return 'outside';

  const lives = values.slice(0, MAX_DEPTH).map((value): Life => {
    if (constructedBy(unit, value) !== undefined) return isLasting ? 'outside' : 'own';
    const name = value.kind === 'call' ? nameOf(value) : '';
    const isLocated = LOCATORS.has(name) && !WATCHING.test(name);
    return isLocated ? holderLife(unit, value, depth) : lifeOf(unit, value, depth);
  });
  const [first = 'unknown'] = lives;
  return lives.every((life) => life === first) ? first : 'unknown';
}
