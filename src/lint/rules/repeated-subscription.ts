import { isEndless } from '../sources';
import {
  isConditional,
  isRemoved,
  listenerAround,
  subscriptionsIn,
  type Subscription,
} from '../subscriptions';
import { around, contains, descendants, nameOf, type Func } from '../tree';
import type { Unit } from '../unit';
import { quoted, type Problem, type Rule } from './rule';

function isRender(unit: Unit, func: Func): boolean {
  if (unit.isDart)
    return (
      (func.name === 'build' && /Widget/.test(func.type)) ||
      (func.parent?.kind === 'property' && /^(?:item)?[bB]uilder$/.test(func.parent.name))
    );
  const name = func.parent?.kind === 'variable' ? func.parent.name : func.name;
  return (
    unit.imports(/^p?react\b/) &&
    (func.role === 'method' ? name === 'render' : /^(?:[A-Z][a-z]|use[A-Z])/.test(name))
  );
}

function examine(unit: Unit, subscription: Subscription): Problem[] {
  const { call, source, fate, life, isListener } = subscription;
  const func = around(call, 'function');
  if (
    !func ||
    fate.kind !== 'dropped' ||
    life === 'unknown' ||
    isConditional(unit, call) ||
    (isListener && isRemoved(unit, subscription))
  )
    return [];
  // A source that comes with the event, or is made for it, is a new one each time.
  const isFresh =
    life !== 'timer' &&
    descendants(source).some(
      (each) =>
        each.kind === 'name' &&
        contains(func, unit.declarationOf(each) ?? unit.parsed.root) &&
        !isRender(unit, func),
    );
  if (
    isFresh ||
    (life === 'own' &&
      descendants(source).some((each) =>
        contains(func, unit.declarationOf(each) ?? unit.parsed.root),
      ))
  )
    return [];
  const outer = listenerAround(unit, call);
  const isOnce =
    outer?.isListener &&
    /^.(?:load|DOMContentLoaded|ready|open|close|exit|end|finish|listening|online|SIG\w+|beforeunload).$/.test(
      unit.keyOf(outer.call.args[0]),
    );
  const isConnection =
    outer?.isListener &&
    /^.(?:connection|request|message|data).$/.test(unit.keyOf(outer.call.args[0]));
  const isInListener =
    outer && !isOnce && (isEndless(outer.life) || outer.life === 'own' || isConnection);
  if (!isInListener && !isRender(unit, func)) return [];
  return [
    {
      node: call,
      summary: `This adds one more ${isListener ? 'listener' : 'subscription'} to ${quoted(unit, source)} ${isInListener ? `for each event of ${quoted(unit, outer.source)}` : 'at each render'}, and none is ever released.`,
      advice: isInListener
        ? `${isListener || unit.isDart || nameOf(call) === 'listen' ? 'Subscribe once, or release the last one first' : 'Use switchMap, or release the last one first'}.`
        : unit.isDart
          ? 'Listen in initState, or use a StreamBuilder.'
          : 'Subscribe in an effect, and return a cleanup.',
      related: isInListener
        ? [{ node: outer.call, message: 'This handler runs for each event' }]
        : [],
    },
  ];
}

export const repeatedSubscription: Rule = {
  description: 'A subscription that is made again at each build, render or event.',
  check: (unit) => subscriptionsIn(unit).flatMap((each) => examine(unit, each)),
};
