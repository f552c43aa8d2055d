// How long the stream in an expression goes on.
import {
  descendants,
  nameOf,
  receiverOf,
  resultsOf,
  type Call,
  type Func,
  type Member,
  type Node,
} from '../tree';
import { functionIn, type Unit } from '../unit';
import { isPipe, operatorsOf } from './chains';
import { fieldOrResultLife, holderLife, MAX_DEPTH } from './holders';
import {
  BOUNDING,
  COMBINING,
  FINITE_MAKERS,
  HTTP_CLIENTS,
  PASSING,
  RESUBSCRIBING,
  STREAM_NAMESPACES,
} from './known-names';
import { agreed, isEndless, longest, type Life } from './life';
import { classOf, resolve, typeOf } from './types';
import { isGlobal } from './values';

const itemsOf = (node: Node): Node[] => (node.kind === 'list' ? node.children : [node]);

/** The life of the streams that an operator such as `switchMap` subscribes to. */
export function innerLife(unit: Unit, operator: Node, depth = 0): Life {
  if (operator.kind !== 'call' || !RESUBSCRIBING.has(nameOf(operator))) return 'finite';
  const inners = operator.args.flatMap((arg) =>
    arg.kind === 'function' ? resultsOf(arg) : itemsOf(arg),
  );
  const life = longest(inners.map((inner) => lifeOf(unit, inner, depth + 1)));
  return isEndless(life) ? life : 'finite';
}

function afterOperator(unit: Unit, life: Life, operator: Node, depth: number): Life {
  const name = operator.kind === 'call' ? nameOf(operator) : '';
  if (RESUBSCRIBING.has(name)) return longest([life, innerLife(unit, operator, depth)]);
  if (PASSING.has(name)) return life;
  // An operator that we do not know may well end the stream.
  return BOUNDING.has(name) || life === 'finite' ? 'finite' : 'unknown';
}

export function afterOperators(unit: Unit, source: Life, operators: Node[], depth = 0): Life {
  return operators.reduce((life, operator) => afterOperator(unit, life, operator, depth), source);
}

function generatorLife(unit: Unit, func: Func): Life {
  const loops = descendants(func).filter(({ kind }) => kind === 'loop');
  const isEndlessLoop = (text: string): boolean =>
    /^(?:while\s*\(true\)|for\s*\([^;]*;\s*;)/.test(text) && !/\b(?:break|return)\b/.test(text);
  if (loops.some((loop) => isEndlessLoop(unit.textOf(loop)))) return 'timer';
  return /\byield\s*\*|\bawait for\b|\bfor await\b/.test(unit.textOf(func)) ? 'unknown' : 'finite';
}

function isTicking(unit: Unit, call: Call): boolean {
  const name = nameOf(call);
  if (name === 'periodic') return receiverOf(call) !== undefined;
  return !unit.isDart && (name === 'interval' || (name === 'timer' && call.args.length > 1));
}

/** The life of a stream that a library's function makes, or nothing for any other call. */
function createdLife(unit: Unit, call: Call, depth: number): Life | undefined {
  const receiver = receiverOf(call);
  const name = nameOf(call);
  if (receiver && !STREAM_NAMESPACES.has(nameOf(receiver))) return undefined;
  if (isTicking(unit, call)) return 'timer';
  if (FINITE_MAKERS.has(name)) return 'finite';
  if (/^fromEvent(?:Target)?$/.test(name))
    return isGlobal(unit, call.args[0]) ? 'outside' : 'unknown';
  if (!COMBINING.test(name)) return undefined;
  const parts = call.args.filter(({ kind }) => kind !== 'function').flatMap(itemsOf);
  return longest(parts.map((part) => lifeOf(unit, part, depth + 1)));
}

/** What a function of the project returns, in the terms of its own class. */
export function resultLife(unit: Unit, func: Func, depth: number): Life {
  if (func.modifiers.includes('*')) return generatorLife(unit, func);
  const life = agreed(resultsOf(func).map((result) => lifeOf(unit, result, depth + 1)));
  return life === 'fresh' ? 'unknown' : life;
}

function isOperator(call: Call, receiver: Node): boolean {
  const name = nameOf(call);
  if (isPipe(call)) return true;
  // A service may have a `scan` or a `filter` of its own.
  const isNamedSo = PASSING.has(name) || RESUBSCRIBING.has(name) || BOUNDING.has(name);
  return isNamedSo && receiver.kind !== 'this';
}

function operatorLife(unit: Unit, call: Call, receiver: Node, depth: number): Life {
  const name = nameOf(call);
  // RxJS has had no such methods since version 6.
  const isOldStyle = !unit.isDart && name !== 'pipe' && name !== 'asObservable';
  if (
    isOldStyle &&
    !unit.imports(/^streamscope|^rxjs\/(?:add|Rx|Observable)/) &&
    !unit.guesses('observable-member', nameOf(receiver))
  ) {
    return 'unknown';
  }
  // NgRx's `select` is also an operator, which then comes first.
  const selects = name === 'pipe' && nameOf(call.args[0]) === 'select';
  const operators = operatorsOf(call).slice(selects ? 1 : 0);
  return afterOperators(unit, lifeOf(unit, receiver, depth + 1), operators, depth);
}

function guessedLife(unit: Unit, call: Call, receiver: Node, depth: number): Life {
  const name = nameOf(call);
  if (HTTP_CLIENTS.has(typeOf(unit, receiver)?.name ?? '')) return 'finite';
  const isWatching = unit.guesses('watching-method', name) || (unit.isDart && name === 'on');
  return isWatching ? holderLife(unit, receiver, depth + 1) : 'unknown';
}

function callLife(unit: Unit, call: Call, depth: number): Life {
  const receiver = receiverOf(call);
  const found = nameOf(call) === 'pipe' ? undefined : resolve(unit, call.callee);
  const func = functionIn(found?.node);
  if (found && func?.body) {
    const life = fieldOrResultLife(unit, receiver, resultLife(found.unit, func, depth), depth);
    return life === 'unknown' && receiver ? guessedLife(unit, call, receiver, depth) : life;
  }
  const created = createdLife(unit, call, depth);
  if (created || !receiver) return created ?? 'unknown';
  return isOperator(call, receiver)
    ? operatorLife(unit, call, receiver, depth)
    : guessedLife(unit, call, receiver, depth);
}

/** A plugin's object is mostly a handle on the platform's one stream, whoever makes it. */
function isOfPlugin(unit: Unit, { object, name }: Member): boolean {
  const type = unit.isDart && /^on[A-Z]|Stream$/.test(name) ? typeOf(unit, object) : undefined;
  const made = unit.variableOf(object)?.value ?? object;
  // One that is made for something, as a notification is for its title, has streams of its own.
  if (made.kind === 'call' && made.args.some(({ kind }) => kind !== 'property')) return false;
  const declared = classOf(type);
  return type !== undefined && (!declared || /pub-cache/.test(declared.unit.file));
}

export function lifeOf(unit: Unit, node: Node | undefined, depth = 0): Life {
  if (!node || depth > MAX_DEPTH) return 'unknown';
  if (node.kind === 'call') return callLife(unit, node, depth);
  const life = holderLife(unit, node, depth);
  const isMadeHere = node.kind === 'member' && (life === 'own' || life === 'fresh');
  return isMadeHere && isOfPlugin(unit, node) ? 'outside' : life;
}
