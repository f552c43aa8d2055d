// How long the object lasts that an expression such as `this.store.changes` names.
import {
  around,
  callOn,
  nameOf,
  optionOf,
  receiverOf,
  type Call,
  type Func,
  type Member,
  type Name,
  type Node,
  type Variable,
} from '../tree';
import { functionIn, type Declaration, type Unit } from '../unit';
import { declarationFor, memberAround } from './flow';
import { frameworkOf } from './frameworks';
import { isFoundBy, isSingleton } from './lasting';
import { agreed, longest, type Life } from './life';
import type { Found } from './links';
import { lifeOf, resultLife } from './sources';
import { classOf, declaredType, lineageOf, resolve, typeOf } from './types';
import { choicesOf, constructedBy, isGlobal } from './values';

/** How many names and calls are followed. Variables may be defined by one another. */
export const MAX_DEPTH = 14;
/** How many of a variable's values are looked at. */
const MAX_VALUES = 4;

/** The life of something injected, which depends on who provides its type. */
function injectedLife(unit: Unit, at: Node, type: string): Life {
  const decorators = around(at, 'class')?.decorators ?? [];
  if (decorators.length > 0 && unit.guesses('parent-view', type)) return 'unknown';
  const provides = (text: string): boolean =>
    new RegExp(`[pP]roviders:[^]*\\b${type.replaceAll('$', '\\$')}\\b`).test(text);
  const isOwn = type !== '' && (unit.guesses('own-service', type) || decorators.some(provides));
  return isOwn ? 'own' : 'outside';
}

/** The life of an object that a call returns. */
function fetchedLife(unit: Unit, call: Call, depth: number): Life {
  if (constructedBy(unit, call) !== undefined) {
    const made = classOf(typeOf(unit, call));
    return made && isSingleton(made.unit, made.node) ? 'outside' : 'fresh';
  }
  const known = libraryLife(unit, call);
  if (known) return known;
  const found = resolve(unit, call.callee);
  const func = functionIn(found?.node);
  const result = found && func?.body ? resultLife(found.unit, func, depth) : 'unknown';
  if (result !== 'unknown') return fieldOrResultLife(unit, receiverOf(call), result, depth);
  return isLocator(unit, call) ? 'outside' : 'unknown';
}

/** The life of what a framework's or the page's own function returns. */
function libraryLife(unit: Unit, call: Call): Life | undefined {
  switch (nameOf(call)) {
    case 'inject': {
      const isLocal = /\b(?:self|host): true/.test(unit.textOf(call));
      return isLocal ? 'own' : injectedLife(unit, call, typeOf(unit, call)?.name ?? '');
    }
    // The page keeps a media query for as long as it has a listener.
    case 'matchMedia':
      return 'outside';
    // GetX ends what a view puts there together with that view's route.
    case 'put':
      if (nameOf(receiverOf(call)) !== 'Get') return undefined;
      return optionOf(call, 'permanent') ? 'outside' : 'fresh';
    case '$':
    case 'jQuery':
      return isGlobal(unit, call.args[0]) ? 'outside' : 'unknown';
    default:
      return undefined;
  }
}

function isLocator(unit: Unit, call: Call): boolean {
  const name = nameOf(call);
  // With an argument, these are more likely a request or a look-up in a collection.
  const hasArgument = call.args.some(({ kind }) => kind !== 'property');
  if ((name === 'get' || name === 'find') && hasArgument) return false;
  if (!unit.isDart && /^(?:read|watch|of)$/.test(name)) return false;
  // A hook that is given options makes an object for its component, as any hook in Dart does.
  const isMaking = name.startsWith('use') && (unit.isDart || call.args[0]?.kind === 'object');
  return unit.guesses('locator', name) && !isMaking;
}

function isComponentOrHook(unit: Unit, func: Func): boolean {
  if (unit.isDart) return false;
  const { name } = declarationFor(func);
  const isWrapped = /^(?:memo|forwardRef|observer)$/.test(nameOf(func.parent));
  return isWrapped || /^(?:[A-Z]|use[A-Z]|setup$)/.test(name);
}

function parameterLife(unit: Unit, parameter: Variable): Life {
  const { type, parent: func, modifiers } = parameter;
  if (func?.kind !== 'function') return 'unknown';
  if (modifiers.some((each) => /@(?:Self|Host)/.test(each))) return 'own';
  if (func.role === 'constructor')
    return injectedLife(unit, parameter, declaredType({ unit, node: parameter })?.name ?? '');
  // A method may be given a socket that goes with its owner. Only a type says that it is a stream.
  const isGivenStream = func.role === 'method' && /^(?:Stream|\w*Subject)</.test(type);
  return isComponentOrHook(unit, func) || isGivenStream ? 'outside' : 'unknown';
}

/** Whether a parent or a caller sets it: a Svelte prop, or Dart's `this.name`. */
function isGiven(unit: Unit, { name, role, parent, modifiers }: Variable): boolean {
  if (modifiers.includes('export')) return parent?.kind === 'block';
  const fills = (given: Variable): boolean =>
    given.name === name && given.modifiers.includes('this');
  const members = unit.isDart && role === 'field' ? (parent?.children ?? []) : [];
  return members.some((each) => each.kind === 'function' && each.parameters.some(fills));
}

/** A subject that is ended in the course of things, as the answer to a dialog or a request is. */
function isEndedInUse(unit: Unit, variable: Variable): boolean {
  return unit.readsOf(variable).some((use) => {
    const isHandedOn = use.parent?.kind === 'call' && use.parent.args.includes(use);
    if (isHandedOn && variable.role === 'local') return variable.parent?.kind !== 'file';
    const member = memberAround(use);
    const isInTeardown =
      member?.kind === 'function' && unit.vocabulary.teardowns.includes(member.name);
    return nameOf(callOn(use)) === 'complete' && !isInTeardown;
  });
}

const isKeptForGood = ({ parent, modifiers }: Variable): boolean =>
  parent?.kind === 'file' || modifiers.includes('static');

/** A call may give a stream, or an object that has streams. */
function givenLife(unit: Unit, value: Node, depth: number): Life {
  if (value.kind !== 'call') return lifeOf(unit, value, depth);
  const isObject = constructedBy(unit, value) !== undefined || isLocator(unit, value);
  const asStream = isObject ? 'unknown' : lifeOf(unit, value, depth);
  return asStream === 'unknown' ? holderLife(unit, value, depth) : asStream;
}

function valueLife(unit: Unit, variable: Variable, given: Node, depth: number): Life {
  const value = given.kind === 'cascade' ? (given.children[0] as Node) : given;
  const life = givenLife(unit, value, depth);
  if (life === 'fresh') {
    if (isEndedInUse(unit, variable)) return 'finite';
    if (isKeptForGood(variable)) return 'outside';
    return variable.role === 'field' ? 'own' : 'fresh';
  }
  // What a library's factory makes at the top of a file, as `mitt()` does, stays there.
  const isFromFactory = life === 'unknown' && value.kind === 'call' && !receiverOf(value);
  return isFromFactory && isKeptForGood(variable) ? 'outside' : life;
}

function variableLife(unit: Unit, variable: Variable, depth: number): Life {
  if (variable.role === 'parameter') return parameterLife(unit, variable);
  if (unit.onceFor(variable, 'given', () => isGiven(unit, variable))) return 'outside';
  if (variable.from) {
    return unit.guesses('short-lived', variable.name)
      ? 'unknown'
      : holderLife(unit, variable.from, depth);
  }
  const values = unit.valuesOf(variable).slice(0, MAX_VALUES);
  if (values.length === 0) return isKeptForGood(variable) ? 'outside' : 'unknown';
  return agreed(values.map((value) => valueLife(unit, variable, value, depth)));
}

/** In the terms of the class or the function that declares it. */
function declaredLife({ unit, node }: Found<Declaration>, depth: number): Life {
  if (node.kind === 'variable') return variableLife(unit, node, depth + 1);
  return node.role === 'getter' ? resultLife(unit, node, depth + 1) : 'unknown';
}

/** What an object has for its own lasts as long as that object. */
export function fieldOrResultLife(
  unit: Unit,
  object: Node | undefined,
  inner: Life,
  depth: number,
): Life {
  if (inner !== 'own' || !object || unit.isThis(object)) return inner;
  return holderLife(unit, object, depth + 1);
}

/** What React and Vue put on an instance for it, such as `this.props` and `this.$store`. */
function isGivenByFramework(unit: Unit, { name }: Member): boolean {
  return (
    !unit.isDart && /^(?:props|context|\$(?!el$|refs$|slots$|children$|options$)\w+)$/.test(name)
  );
}

/** A parameter, or a name that is taken out of one. */
function isParameter(unit: Unit, node: Node): boolean {
  const variable = unit.variableOf(node);
  return variable?.from ? isParameter(unit, variable.from) : variable?.role === 'parameter';
}

function globalsSetByViews(text: string): string[] {
  const isView = /\b(?:onMounted|mounted|useEffect|componentDidMount|ngOnInit)\b/.test(text);
  return (isView && text.match(/(?<=\bwindow\.)\w+(?= = )/g)) || [];
}

/** Whether a member may end with the view that uses it, however long its object lasts. */
function mayGoWithView(unit: Unit, { object, name }: Member): boolean {
  if (unit.guesses('short-lived', name)) return true;
  // Vue's composables are given the refs of the very component that calls them.
  if (name === 'value' && unit.imports(/^vue$/)) return isParameter(unit, object);
  // What a component puts on `window`, such as its editor, is made anew with that component.
  return nameOf(object) === 'window' && isFoundBy(unit, globalsSetByViews, name);
}

function memberLife(unit: Unit, node: Member, depth: number): Life {
  const found = resolve(unit, node);
  if (unit.isThis(node.object)) {
    const life = found ? declaredLife(found, depth) : 'unknown';
    return life === 'unknown' && isGivenByFramework(unit, node) ? 'outside' : life;
  }
  if (mayGoWithView(unit, node)) return 'unknown';
  const inner = found ? declaredLife(found, depth) : 'unknown';
  if (inner === 'finite' || inner === 'timer') return inner;
  const holder = holderLife(unit, node.object, depth + 1);
  // What an own object was given may come from this very owner, unless it was injected.
  const isInjected = found?.unit.imports(/^@angular\//) && holder === 'own' && !classIsView(found);
  return inner === 'outside' && isInjected ? 'outside' : holder;
}

function classIsView({ node }: Found<Declaration>): boolean {
  return !around(node, 'class')?.decorators.some((text) => text.startsWith('@Injectable'));
}

/** Whether a Dart name that no file declares comes from a package, and not from a base. */
function isForeignInDart(unit: Unit, node: Name): boolean {
  const { name } = node;
  if (name === 'widget' || /^[A-Z]/.test(name)) return true;
  if (['context', 'ref', 'super', 'stream', 'state'].includes(name)) return false;
  // The tree has no variables for patterns and the heads of loops.
  const scope = memberAround(node) ?? around(node, 'function');
  const binding = new RegExp(
    `(?:\\bfinal|\\bvar|\\bcase)\\b(?:(?! in )[^=;{])*\\b${name}\\b|\\b${name} in\\b`,
  );
  if (name.includes('$') || (scope && binding.test(unit.textOf(scope)))) return false;
  const owner = around(node, 'class');
  return (
    !owner ||
    lineageOf(unit, owner).foreign.length === 0 ||
    frameworkOf(unit, owner)?.isBare === true
  );
}

function nameLife(unit: Unit, node: Name, depth: number): Life {
  if (isGlobal(unit, node)) return 'outside';
  // Neither of these holds its subscribers.
  if (node.name === 'EMPTY' || node.name === 'NEVER') return 'finite';
  const found = resolve(unit, node);
  if (!found) {
    const isForeign = unit.isDart
      ? isForeignInDart(unit, node)
      : unit.moduleOf(node.name) !== undefined;
    return isForeign ? 'outside' : 'unknown';
  }
  const life = declaredLife(found, depth);
  const isImported = found.unit !== unit || unit.isDart || unit.moduleOf(node.name) !== undefined;
  return life === 'unknown' && isImported && found.node.parent?.kind === 'file' ? 'outside' : life;
}

export function holderLife(unit: Unit, node: Node, depth = 0): Life {
  if (depth > MAX_DEPTH) return 'unknown';
  if (unit.isThis(node)) return 'own';
  switch (node.kind) {
    case 'cascaded':
      return holderLife(unit, node.target, depth + 1);
    case 'member':
      // GetX's `obs` makes a new observable of any value.
      return unit.isDart && node.name === 'obs' ? 'fresh' : memberLife(unit, node, depth);
    case 'name':
      return nameLife(unit, node, depth);
    case 'branch':
      return longest(choicesOf(unit, node).map((each) => givenLife(unit, each, depth + 1)));
    case 'call':
      return fetchedLife(unit, node, depth);
    default:
      return 'unknown';
  }
}
