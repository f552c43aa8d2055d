import { addTo } from '../../groups';
import { controllersIn } from '../facts/controllers';
import { anyBetween } from '../search';
import {
  around,
  between,
  callOn,
  contains,
  nameOf,
  receiverOf,
  type Node,
  type Variable,
} from '../tree';
import type { Unit } from '../unit';
import type { Problem, Rule } from './rule';

const CONSUMERS = [
  ...['listen', 'first', 'last', 'single', 'length', 'isEmpty', 'toList', 'toSet', 'drain'],
  ...['forEach', 'firstWhere', 'fold', 'reduce', 'join'],
];
const OPERATORS =
  /^(?:map|where|expand|asyncMap|asyncExpand|take|takeWhile|skip|skipWhile|distinct|handleError|timeout|cast)$/;
/** How many variables are followed to a stream's origin. */
const MAX_DEPTH = 8;
/** How many earlier listens each one is compared with. */
const MAX_COMPARED = 20;

function withoutOperators(node: Node | undefined): Node | undefined {
  return node?.kind === 'call' && OPERATORS.test(nameOf(node))
    ? withoutOperators(receiverOf(node))
    : node;
}

function makesSingle(unit: Unit, made: Node | undefined): boolean {
  if (made?.kind !== 'call') return false;
  const modifiers = unit.functionOf(made.callee)?.modifiers ?? [];
  if (unit.isDart && modifiers.includes('async') && modifiers.includes('*')) return true;
  return (
    nameOf(receiverOf(made)) === 'Stream' &&
    /^(?:periodic|fromFutures?|value|generate)$/.test(nameOf(made))
  );
}

/**
 * The variable that holds the single-subscription stream behind an expression, or its
 * controller.
 */
function singleSource(unit: Unit, given: Node, depth = 0): Variable | undefined {
  const node = withoutOperators(given);
  const controller =
    node?.kind === 'member' && node.name === 'stream' ? unit.variableOf(node.object) : undefined;
  if (controller) {
    const singles = unit.once('single controllers', () => {
      const found = controllersIn(unit).filter(({ isBroadcast }) => !isBroadcast);
      return new Set(found.map(({ variable }) => variable));
    });
    return singles.has(controller) ? controller : undefined;
  }
  const variable = unit.variableOf(node);
  const [value, another] = variable ? unit.valuesOf(variable) : [];
  if (!value || another || depth > MAX_DEPTH) return undefined;
  return makesSingle(unit, withoutOperators(value))
    ? variable
    : singleSource(unit, value, depth + 1);
}

/** Whether `second` runs whenever `first` has. */
function follows(unit: Unit, source: Variable, first: Node, second: Node): boolean {
  const ownOuters = (node: Node, other: Node): Node[] =>
    between(node, undefined).filter((outer) => !contains(outer, other));
  const maySkip = ({ kind }: Node): boolean => ['branch', 'try', 'function'].includes(kind);
  const common = between(first, undefined).find((outer) => contains(outer, second));
  return (
    !anyBetween(unit.writesOf(source), first.start + 1, second.start) &&
    common?.kind !== 'branch' &&
    common?.kind !== 'class' &&
    !ownOuters(first, second).some((outer) => maySkip(outer) || outer.kind === 'return') &&
    !ownOuters(second, first).some(maySkip)
  );
}

function isLooped(unit: Unit, source: Variable, node: Node): boolean {
  const outers = between(node, around(node, 'function'));
  const loop = outers.find(({ kind }) => kind === 'loop' || kind === 'branch' || kind === 'try');
  return (
    loop?.kind === 'loop' &&
    !contains(loop, source) &&
    contains(loop.children.at(-1) as Node, node) &&
    !unit.onceFor(loop, 'leaves', () => /\b(?:break|return)\b/.test(unit.textOf(loop))) &&
    !anyBetween(unit.writesOf(source), loop.start, loop.end)
  );
}

function listensBySource(unit: Unit): Map<Variable, Node[]> {
  const listens = new Map<Variable, Node[]>();
  for (const member of CONSUMERS.flatMap((name) => unit.mentionsOf(name))) {
    if (member.kind !== 'member') continue;
    const source = singleSource(unit, member.object);
    if (source) addTo(listens, source, callOn(member.object) ?? member);
  }
  return listens;
}

function examine(unit: Unit, source: Variable, listens: Node[]): Problem[] {
  const ordered = listens.toSorted((a, b) => a.end - b.end);
  return ordered.flatMap((node, index) => {
    const earlier = ordered.slice(Math.max(0, index - MAX_COMPARED), index);
    const first = earlier.find((each) => follows(unit, source, each, node));
    if (!first && !isLooped(unit, source, node)) return [];
    const fault = first ? 'has been listened to already' : 'this loop listens again';
    return {
      node,
      summary: `The stream of '${source.name}' takes one listener, ever, and ${fault}. This throws a StateError.`,
      advice: 'Use a broadcast stream, or make a new stream for each listener.',
      related: first ? [{ node: first, message: 'It is first listened to here' }] : [],
    };
  });
}

export const secondListen: Rule = {
  description: 'A second listen on a single-subscription stream.',
  help: 'Use a broadcast stream, or make a new stream for each listener.',
  check(unit) {
    if (!unit.isDart && !unit.imports(/^streamscope/)) return [];
    return [...listensBySource(unit)].flatMap(([source, listens]) =>
      examine(unit, source, listens),
    );
  },
};
