import type { Fix } from '../fixes/edit';
import {
  around,
  between,
  descendants,
  nameOf,
  receiverOf,
  resultsOf,
  type Func,
  type Node,
} from '../tree';
import type { Unit } from '../unit';
import type { Rule } from './rule';

/** The lists whose futures are waited for together. */
function gathered(unit: Unit): Node[] {
  const calls = unit
    .callsTo('all', 'allSettled', 'wait', 'waitAll')
    .filter(
      (call) => nameOf(call) === 'waitAll' || /^(?:Promise|Future)$/.test(nameOf(receiverOf(call))),
    );
  const getters = unit.isDart
    ? unit
        .mentionsOf('wait')
        .flatMap((each) =>
          each.kind === 'member' && each.parent?.kind !== 'call' ? each.object : [],
        )
    : [];
  return [...calls.flatMap(({ args }) => args.slice(0, 1)), ...getters].map(
    (list) => unit.variableOf(list)?.value ?? list,
  );
}

/** The calls and functions that make a list's futures, apart from one that comes before any other has started. */
function makers(list: Node): Node[] {
  if (list.kind === 'list')
    return list.children.flatMap((each, index) =>
      each.kind === 'loop' ? each.children.slice(-1) : index > 0 ? each : [],
    );
  if (list.kind !== 'call') return [];
  if (nameOf(list) === 'toList') return makers(receiverOf(list) as Node);
  return nameOf(list) === 'map'
    ? list.args
        .slice(0, 1)
        .flatMap((mapper) =>
          mapper.kind === 'function' && !mapper.modifiers.includes('async')
            ? [mapper, ...resultsOf(mapper)]
            : mapper,
        )
    : [];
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

function makeAsync(unit: Unit, func: Func): Fix | undefined {
  const head = unit.text.slice(func.start, func.body?.start);
  const at = unit.isDart
    ? head.replace(/=>\s*$/, '').length
    : func.role === 'arrow'
      ? 0
      : head.search(func.role === 'method' ? /[\w$#]+\s*[(<]/ : /\bfunction\b/);
  return at < 0 || (head.includes('@') && !unit.isDart)
    ? undefined
    : {
        title: 'Make the function async',
        edits: [{ start: func.start + at, end: func.start + at, text: 'async ' }],
      };
}

export const syncThrowInWait: Rule = {
  description:
    'A function that can throw before it returns its future, where several are waited for together.',
  check: (unit) =>
    gathered(unit)
      .flatMap(makers)
      .flatMap((maker) => {
        const func = unit.functionOf(maker.kind === 'call' ? maker.callee : maker);
        const thrown = func && givesFuture(unit, func) ? throwIn(func) : undefined;
        const noun = unit.isDart ? 'future' : 'promise';
        return func && thrown
          ? [
              {
                node: maker,
                summary: `${func.name || 'This function'} can throw before it returns a ${noun}. The ${noun}s that were started before it are then never waited for, and their errors are uncaught.`,
                advice: 'Make it async, so that it fails like the others.',
                related: [{ node: thrown, message: 'This throws at once' }],
                fix: makeAsync(unit, func),
              },
            ]
          : [];
      }),
};
