import { makeAsync } from '../fixes/make-async';
import {
  around,
  between,
  descendants,
  nameOf,
  receiverOf,
  resultsOf,
  type Call,
  type Func,
  type Node,
} from '../tree';
import type { Unit } from '../unit';
import type { Problem, Rule } from './rule';

/** The lists whose futures are waited for together. */
function gathered(unit: Unit): Node[] {
  const gathers = (call: Call): boolean =>
    nameOf(call) === 'waitAll' || /^(?:Promise|Future)$/.test(nameOf(receiverOf(call)));
  const calls = unit.callsTo('all', 'allSettled', 'wait', 'waitAll').filter(gathers);
  const lists = calls.flatMap(({ args }) => args.slice(0, 1));
  // Dart's lists and records have a getter for it.
  for (const use of unit.isDart ? unit.mentionsOf('wait') : []) {
    if (use.kind === 'member' && use.parent?.kind !== 'call') lists.push(use.object);
  }
  return lists.map((list) => unit.variableOf(list)?.value ?? list);
}

/** The first item of a list comes before any future has started, so it may throw. */
function makersOfItem(item: Node, index: number): Node[] {
  if (item.kind === 'loop') return item.children.slice(-1);
  return index > 0 ? [item] : [];
}

/** The calls and functions that make a list's futures. */
function makers(list: Node | undefined): Node[] {
  if (list?.kind === 'list') return list.children.flatMap(makersOfItem);
  if (list?.kind !== 'call') return [];
  if (nameOf(list) === 'toList') return makers(receiverOf(list));
  const [mapper] = list.args;
  if (nameOf(list) !== 'map' || !mapper) return [];
  const isPlainFunction = mapper.kind === 'function' && !mapper.modifiers.includes('async');
  return isPlainFunction ? [mapper, ...resultsOf(mapper)] : [mapper];
}

function throwIn(func: Func): Node | undefined {
  if (func.modifiers.includes('async') || func.modifiers.includes('*')) return undefined;
  return descendants(func).find(
    (each) =>
      each.kind === 'throw' &&
      around(each, 'function') === func &&
      between(each, func).every(({ kind }) => kind !== 'try'),
  );
}

function givesFuture(unit: Unit, func: Func): boolean {
  const isFuture = (result: Node): boolean =>
    /^(?:new Promise|Promise\.|Future\b|fetch\()|\.then\(/.test(unit.textOf(result)) ||
    (result.kind === 'call' &&
      Boolean(unit.functionOf(result.callee)?.modifiers.includes('async')));
  return /^(?:Future|Promise)\b(?!Or)/.test(func.type) || resultsOf(func).some(isFuture);
}

function examine(unit: Unit, maker: Node): Problem[] {
  const func = unit.functionOf(maker.kind === 'call' ? maker.callee : maker);
  const thrown = func && givesFuture(unit, func) ? throwIn(func) : undefined;
  if (!func || !thrown) return [];
  const noun = unit.isDart ? 'future' : 'promise';
  return [
    {
      node: maker,
      summary:
        `${func.name || 'This function'} can throw before it returns a ${noun}. The ${noun}s that ` +
        'were started before it are then never waited for, and their errors are uncaught.',
      advice: 'Make it async, so that it fails like the others.',
      related: [{ node: thrown, message: 'This throws at once' }],
      fixes: () => makeAsync(unit, func),
    },
  ];
}

export const syncThrowInWait: Rule = {
  description:
    'A function that can throw before it returns its future, where several are waited for together.',
  help: 'Make the function async.',
  check: (unit) =>
    gathered(unit)
      .flatMap(makers)
      .flatMap((each) => examine(unit, each)),
};
