import { RXJS } from '../../../instrumentation/catalogue/rxjs';
import { topicOf } from '../facts/acquiring';
import { declarationFor, isConditional } from '../facts/flow';
import { REPEATED_EVENTS, SINGLE_EVENT } from '../facts/guesses';
import { isRemoved } from '../facts/releases';
import { listenerAround, subscriptionsIn, type Subscription } from '../facts/subscriptions';
import { stringOf } from '../facts/values';
import { around, contains, descendants, type Func, type Node } from '../tree';
import type { Unit } from '../unit';
import { quoted, type Problem, type Rule } from './rule';

function isRender(unit: Unit, func: Func): boolean {
  if (unit.isDart) {
    const isBuilder =
      func.parent?.kind === 'property' && /^(?:item)?[bB]uilder$/.test(func.parent.name);
    return isBuilder || (func.name === 'build' && /Widget/.test(func.type));
  }
  const { name } = declarationFor(func);
  const isNamedSo =
    func.role === 'method' ? name === 'render' : /^(?:[A-Z][a-z]|use[A-Z])/.test(name);
  return isNamedSo && unit.imports(/^p?react\b/);
}

/** A source that comes with the event, or is made for it, is a new one each time. */
function isFresh(unit: Unit, { source, life }: Subscription, func: Func): boolean {
  const isLocal = (node: Node): boolean =>
    contains(func, unit.declarationOf(node) ?? unit.parsed.root);
  if (life === 'timer' || (life !== 'own' && isRender(unit, func))) return false;
  return descendants(source).some(isLocal);
}

function isRepeated(unit: Unit, outer: Subscription): boolean {
  const event = stringOf(unit, topicOf(outer.call, outer)) ?? '';
  return !SINGLE_EVENT.test(event) && (outer.life !== 'unknown' || REPEATED_EVENTS.has(event));
}

function atEachEvent(
  unit: Unit,
  { api, call, source }: Subscription,
  outer: Subscription,
): Problem {
  const way = api.id === RXJS.id && outer.api === api ? 'Use switchMap' : 'Subscribe once';
  return {
    node: call,
    summary: `${addsOneMore(unit, api.noun, source, call)} for each event of ${quoted(unit, outer.source)}, and none is ever released.`,
    advice: `${way}, or release the last one first.`,
    related: [{ node: outer.call, message: 'This handler runs for each event' }],
  };
}

function atEachRender(unit: Unit, { api, call, source }: Subscription): Problem {
  return {
    node: call,
    summary: `${addsOneMore(unit, api.noun, source, call)} at each render, and none is ever released.`,
    advice: unit.isDart
      ? 'Listen in initState, or use a StreamBuilder.'
      : 'Subscribe in an effect, and return a cleanup.',
  };
}

function addsOneMore(unit: Unit, noun: string, source: Node, call: Subscription['call']): string {
  return source === call.callee
    ? `This starts one more ${noun}`
    : `This adds one more ${noun} to ${quoted(unit, source)}`;
}

function examine(unit: Unit, subscription: Subscription): Problem[] {
  const { api, call, fate, life } = subscription;
  const func = around(call, 'function');
  if (!func || fate.kind !== 'dropped' || life === 'unknown' || api.repeatsItself) return [];
  if (
    isConditional(unit, call) ||
    isRemoved(unit, subscription) ||
    isFresh(unit, subscription, func)
  )
    return [];
  const outer = listenerAround(unit, call);
  if (outer && isRepeated(unit, outer)) return [atEachEvent(unit, subscription, outer)];
  return isRender(unit, func) ? [atEachRender(unit, subscription)] : [];
}

export const repeatedSubscription: Rule = {
  description: 'A subscription that is made again at each build, render or event.',
  help: 'Subscribe once, or release the last one first.',
  check: (unit) => subscriptionsIn(unit).flatMap((each) => examine(unit, each)),
};
