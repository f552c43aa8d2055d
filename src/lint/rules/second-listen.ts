import { addTo } from '../../groups';
import { controllersIn } from '../controllers';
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
import { anyBetween, type Unit } from '../unit';
import type { Rule } from './rule';

const CONSUMERS = [
  'listen',
  'first',
  'last',
  'single',
  'length',
  'isEmpty',
  'toList',
  'toSet',
  'drain',
  'forEach',
  'firstWhere',
  'fold',
  'reduce',
  'join',
];
const OPERATORS =
  /^(?:map|where|expand|asyncMap|asyncExpand|take|takeWhile|skip|skipWhile|distinct|handleError|timeout|cast)$/;

/** The variable that holds the single-subscription stream, or its controller, that an expression is made from. */
function singleSource(
  unit: Unit,
  singles: Set<Variable>,
  node: Node | undefined,
  depth = 0,
): Variable | undefined {
  if (!node || depth > 8) return undefined;
  if (node.kind === 'call')
    return OPERATORS.test(nameOf(node))
      ? singleSource(unit, singles, receiverOf(node), depth + 1)
      : undefined;
  const controller =
    node.kind === 'member' && node.name === 'stream' ? unit.variableOf(node.object) : undefined;
  if (controller) return singles.has(controller) ? controller : undefined;
  const variable = unit.variableOf(node);
  const [value, another] = variable ? unit.valuesOf(variable) : [];
  if (!value || another) return undefined;
  let made: Node | undefined = value;
  while (made?.kind === 'call' && OPERATORS.test(nameOf(made))) made = receiverOf(made);
  const isGenerated =
    made?.kind === 'call' &&
    unit.isDart &&
    ['async', '*'].every((word) => unit.functionOf(made.callee)?.modifiers.includes(word));
  const isMadeSingle =
    made?.kind === 'call' &&
    nameOf(receiverOf(made)) === 'Stream' &&
    /^(?:periodic|fromFutures?|value|generate)$/.test(nameOf(made));
  return isGenerated || isMadeSingle ? variable : singleSource(unit, singles, value, depth + 1);
}

/** Whether `second` runs whenever `first` has. */
function follows(unit: Unit, source: Variable, first: Node, second: Node): boolean {
  const isRenewed = anyBetween(unit.writesOf(source), first.start + 1, second.start);
  const isSure = (node: Node, other: Node): boolean =>
    between(node, undefined).every(
      (outer) =>
        contains(outer, other) ||
        !['branch', 'try', 'function', 'return'].includes(outer.kind) ||
        (outer.kind === 'return' && node === second),
    );
  const common = between(first, undefined).find((outer) => contains(outer, second));
  return (
    !isRenewed &&
    common?.kind !== 'branch' &&
    common?.kind !== 'class' &&
    isSure(first, second) &&
    isSure(second, first)
  );
}

export const secondListen: Rule = {
  description: 'A second listen on a single-subscription stream.',
  check(unit) {
    if (!unit.isDart && !unit.imports(/^streamscope/)) return [];
    const singles = new Set(
      controllersIn(unit)
        .filter(({ isBroadcast }) => !isBroadcast)
        .map(({ variable }) => variable),
    );
    const listens = new Map<Variable, Node[]>();
    for (const member of CONSUMERS.flatMap((name) => unit.mentionsOf(name))) {
      const source =
        member.kind === 'member' ? singleSource(unit, singles, member.object) : undefined;
      if (source && member.kind === 'member')
        addTo(listens, source, callOn(member.object) ?? member);
    }
    return [...listens].flatMap(([source, all]) =>
      all
        .sort((a, b) => a.end - b.end)
        .flatMap((node, index) => {
          const first = all
            .slice(Math.max(0, index - 20), index)
            .find((each) => follows(unit, source, each, node));
          const loop = between(node, around(node, 'function')).find(
            (each) => each.kind === 'loop' || each.kind === 'branch' || each.kind === 'try',
          );
          const isLooped =
            loop?.kind === 'loop' &&
            !contains(loop, source) &&
            contains(loop.children.at(-1) as Node, node) &&
            !unit.onceFor(loop, 'leaves', () => /\b(?:break|return)\b/.test(unit.textOf(loop))) &&
            !anyBetween(unit.writesOf(source), loop.start, loop.end);
          return first || isLooped
            ? [
                {
                  node,
                  summary: `The stream of '${source.name}' takes one listener, ever, and ${first ? 'has been listened to already' : 'this loop listens again'}. This throws a StateError.`,
                  advice: 'Use a broadcast stream, or make a new stream for each listener.',
                  related: first ? [{ node: first, message: 'It is first listened to here' }] : [],
                },
              ]
            : [];
        }),
    );
  },
};
