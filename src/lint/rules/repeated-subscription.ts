import { RXJS } from '../../../instrumentation/catalogue/rxjs';
import { ANGULAR_EFFECT } from '../../../instrumentation/catalogue/scopes';
import { topicOf } from '../facts/acquiring';
import { conditionsOf, declarationFor, isConditional, usesOfFunction } from '../facts/flow';
import { REPEATED_EVENTS, SINGLE_EVENT } from '../facts/known-names';
import { isEndless, isLasting, type Life } from '../facts/life';
import { lifeWithinOwner } from '../facts/notifiers';
import { isRemoved } from '../facts/removals';
import { listenerAround, subscriptionsIn, type Subscription } from '../facts/subscriptions';
import { stringOf } from '../facts/values';
import { around, callOf, contains, descendants, type Call, type Func, type Node } from '../tree';
import type { Unit } from '../unit';
import { isTimer } from '../vocabulary';
import { quoted, type Problem, type Rule } from './rule';

/** A test of the first change, or of a field of the component's own. */
const ONCE_TEST = /[fF]irstChange|previousValue|this\.[\w$]+(?![\w$.])/;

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
function isFresh(unit: Unit, source: Node, life: Life, func: Func): boolean {
  const isLocal = (node: Node): boolean =>
    contains(func, unit.declarationOf(node) ?? unit.parsed.root);
  if (life === 'timer' || (life === 'outside' && isRender(unit, func))) return false;
  return descendants(source).some(isLocal);
}

/** What an owner's end bounds is still made again and again until then. */
function lifeFor(unit: Unit, subscription: Subscription): Life {
  const { api, life, source } = subscription;
  return api.id === RXJS.id && life === 'finite' ? lifeWithinOwner(unit, source) : life;
}

function isRepeated(unit: Unit, outer: Subscription): boolean {
  const topic = topicOf(outer.call, outer);
  if (!topic) return isLasting(lifeFor(unit, outer));
  const event = stringOf(unit, topic);
  if (event === undefined || SINGLE_EVENT.test(event)) return false;
  return REPEATED_EVENTS.has(event) || isEndless(outer.life);
}

/** Why a function runs again. */
interface Occasion extends Pick<Problem, 'advice' | 'related'> {
  readonly when: string;
}

function eventOccasion(unit: Unit, { api, call }: Subscription): Occasion | undefined {
  const outer = listenerAround(unit, call);
  if (!outer || !isRepeated(unit, outer)) return undefined;
  const way = api.id === RXJS.id && outer.api === api ? 'Use switchMap' : 'Subscribe once';
  return {
    when: isTimer(outer) ? 'at each tick' : `for each event of ${quoted(unit, outer.source)}`,
    advice: `${way}, or release the last one first.`,
    related: [{ node: outer.call, message: 'This handler runs for each event' }],
  };
}

/** `ngOnChanges`, or a method that it calls whenever some input has changed. */
function runsAtEachChange(unit: Unit, func: Func): boolean {
  const isAtChange = (use: Node): boolean => {
    const caller = callOf(use) && around(use, 'function');
    if (caller?.name !== 'ngOnChanges') return false;
    return conditionsOf(unit, use, caller).every((test) => !ONCE_TEST.test(test));
  };
  return func.name === 'ngOnChanges' || usesOfFunction(unit, func).some(isAtChange);
}

function occasionOf(unit: Unit, subscription: Subscription, func: Func): Occasion | undefined {
  if (isRender(unit, func)) {
    const advice = unit.isDart
      ? 'Listen in initState, or use a StreamBuilder.'
      : 'Subscribe in an effect, and return a cleanup.';
    return { when: 'at each render', advice };
  }
  const { owner, api } = subscription;
  const isInEffect =
    owner?.kind === 'scope' && owner.scope === ANGULAR_EFFECT && owner.node === func;
  // With no bound at all, it is uncancelled-subscription's, which has a fix.
  const isBounded = api.id === RXJS.id && subscription.life === 'finite';
  if (isBounded && (isInEffect || runsAtEachChange(unit, func))) {
    const when = isInEffect ? 'at each run of the effect' : 'at each change of an input';
    return { when, advice: 'Release the last one first.' };
  }
  return eventOccasion(unit, subscription);
}

/** Any test may guard against a second run. At a change of inputs, only one of state does that. */
function mayRunOnce(unit: Unit, call: Call, func: Func): boolean {
  if (!isConditional(unit, call)) return false;
  if (!runsAtEachChange(unit, func)) return true;
  return conditionsOf(unit, call, func).some((test) => ONCE_TEST.test(test));
}

function examine(unit: Unit, subscription: Subscription): Problem[] {
  const { api, call, source, fate } = subscription;
  const func = around(call, 'function');
  if (!func || fate.kind !== 'dropped' || api.repeatsItself) return [];
  if (mayRunOnce(unit, call, func)) return [];
  const occasion = occasionOf(unit, subscription, func);
  if (!occasion || isRemoved(unit, subscription)) return [];
  const life = lifeFor(unit, subscription);
  if (!isLasting(life) || isFresh(unit, source, life, func)) return [];
  const { when, ...rest } = occasion;
  const action = isTimer(subscription)
    ? `starts one more ${api.noun}`
    : `adds one more ${api.noun} to ${quoted(unit, source)}`;
  return [
    { ...rest, node: call, summary: `This ${action} ${when}, and the earlier ones stay live.` },
  ];
}

export const repeatedSubscription: Rule = {
  description: 'A subscription that is made again at each build, render or event.',
  help: 'Subscribe once, or release the last one first.',
  check: (unit) => subscriptionsIn(unit).flatMap((each) => examine(unit, each)),
};
