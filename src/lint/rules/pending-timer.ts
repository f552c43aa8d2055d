import { ANGULAR, FLUTTER_STATE, REACT } from '../../../instrumentation/catalogue/frameworks';
import { handlerOf } from '../facts/acquiring';
import { isConditional } from '../facts/flow';
import { isInCleanUp, whereToRelease, type ClassOwner, type Owner } from '../facts/owner';
import { doubtAbout, isEverEnded } from '../facts/owners';
import { isReleased, releaseWords } from '../facts/releases';
import { timeoutsIn, type Subscription } from '../facts/subscriptions';
import { declaredType, resolve } from '../facts/types';
import { releaseWithOwner } from '../fixes/keep';
import { within } from '../search';
import { around, callOn, descendants, receiverOf, type Call, type Func, type Node } from '../tree';
import type { Unit } from '../unit';
import type { Problem, Rule } from './rule';

/** A timer that fires sooner holds its owner too briefly to matter. */
const LONG_MS = 10_000;
/** A view is seldom removed within so short a time. */
const BRIEF_MS = 100;
/** A view must go just then for a timer that is shorter to outlive it. */
const SHORT_MS = 1000;
const UNIT_MS: Record<string, number> = {
  days: 864e5,
  hours: 36e5,
  minutes: 6e4,
  seconds: 1e3,
  milliseconds: 1,
  microseconds: 0,
};

/** The call that is an error on a view that has gone, and the version that made it harmless. */
const LATE_CALLS: Record<string, { call: string; package?: string; harmlessFrom?: number }> = {
  [FLUTTER_STATE.id]: { call: 'setState' },
  [REACT.id]: { call: 'setState', package: 'react', harmlessFrom: 18 },
  [ANGULAR.id]: { call: 'detectChanges', package: '@angular/core', harmlessFrom: 9 },
};

/** In milliseconds, where it is written out here or in a constant. */
function delayOf(unit: Unit, node: Node | undefined): number | undefined {
  if (!node) return 0;
  const found = resolve(unit, node);
  const value = found?.node.kind === 'variable' ? found.node.value : undefined;
  const text = (found && value ? found.unit.textOf(value) : unit.textOf(node)).replaceAll('_', '');
  const [, name = '', amount] = /^Duration\((\w+): (\d+),?\)$/.exec(text) ?? [];
  if (amount) return Number(amount) * (UNIT_MS[name] ?? 1);
  if (text === 'Duration.zero') return 0;
  return /^[\d\s*]+$/.test(text)
    ? text.split('*').reduce((all, each) => all * Number(each), 1)
    : undefined;
}

/** Flutter's controllers throw when they are used after their `dispose`. */
function callsOnDisposed(unit: Unit, handler: Func, owner: ClassOwner): Call[] {
  const disposals = unit.callsIn(owner.node, 'dispose').filter((each) => isInCleanUp(owner, each));
  const fields = disposals.flatMap((each) => unit.variableOf(receiverOf(each)) ?? []);
  return fields
    .filter((field) => declaredType({ unit, node: field })?.name.endsWith('Controller'))
    .flatMap((field) => within(unit.readsOf(field), handler))
    .flatMap((use) => callOn(use) ?? []);
}

/** The call in the handler that fails once the view has gone. */
function lateCallOf(unit: Unit, timeout: Subscription, owner: ClassOwner): Call | undefined {
  const late = LATE_CALLS[owner.framework?.id ?? ''];
  const handler = unit.functionOf(handlerOf(timeout.call, timeout));
  if (!late || !handler || unit.memberOf(owner.node, late.call)) return undefined;
  const version = late.package ? (unit.project.versionOf(late.package) ?? Infinity) : 0;
  if (version >= (late.harmlessFrom ?? Infinity)) return undefined;
  const onDisposed = late.package ? [] : callsOnDisposed(unit, handler, owner);
  return [...unit.callsIn(handler, late.call), ...onDisposed].find(
    (call) => around(call, 'function') === handler && !isConditional(unit, call),
  );
}

/** A delay that a caller or a calculation decides may be of any length. */
function isGivenDelay(unit: Unit, delay: Node | undefined): boolean {
  const variable = unit.variableOf(delay);
  return unit.isDart && variable !== undefined && variable.role !== 'field';
}

/**
 * A long timer that nobody keeps is mostly meant to outlive its maker. One that only sets fields
 * changes nothing that anyone still sees.
 */
function isKeptAndActs(unit: Unit, timeout: Subscription): boolean {
  if (timeout.fate.kind !== 'stored') return false;
  const handler = unit.functionOf(handlerOf(timeout.call, timeout));
  return !handler || descendants(handler).some(({ kind }) => kind === 'call');
}

/** What a timer does once its owner has gone, and why that may do no harm. */
interface Harm {
  readonly lateCall?: Call | undefined;
  readonly doubt?: string | undefined;
}

function doubtAboutLateCall(unit: Unit, ms: number): string | undefined {
  if (!unit.isDart) return 'Only a development build complains of that.';
  return ms < SHORT_MS ? `For that, the view must go within ${ms} ms.` : undefined;
}

function harmOf(unit: Unit, timeout: Subscription, owner: Owner): Harm | undefined {
  const delay = timeout.call.args[unit.isDart ? 0 : 1];
  const ms = delayOf(unit, delay) ?? Infinity;
  const mayBeLate = owner.kind === 'class' && ms > BRIEF_MS;
  const lateCall = mayBeLate ? lateCallOf(unit, timeout, owner) : undefined;
  const isHeld = ms >= LONG_MS && isKeptAndActs(unit, timeout);
  if (isHeld && (ms < Infinity || isGivenDelay(unit, delay))) return { lateCall };
  if (lateCall) return { lateCall, doubt: doubtAboutLateCall(unit, ms) };
  return isHeld ? { doubt: 'The project does not show how long it waits.' } : undefined;
}

function examine(unit: Unit, timeout: Subscription): Problem[] {
  const { call, owner, fate, api } = timeout;
  if (!owner || (owner.kind === 'class' && owner.mayReopen) || isInCleanUp(owner, call)) return [];
  const harm = harmOf(unit, timeout, owner);
  if (!harm || isReleased(unit, timeout, owner) || !isEverEnded(unit, owner)) return [];
  const { lateCall, doubt } = harm;
  const start = fate.kind === 'stored' ? 'Call' : 'Keep it, and call';
  return [
    {
      node: call,
      summary: `This ${api.noun} is not cancelled, so it holds ${owner.name} and fires after that has gone.`,
      doubt: doubt ?? doubtAbout(unit, owner),
      advice: `${start} ${releaseWords(timeout)} ${whereToRelease(owner)}.`,
      related: lateCall
        ? [{ node: lateCall, message: 'This is an error once the view has gone' }]
        : [],
      fixes: () => releaseWithOwner(unit, timeout),
    },
  ];
}

export const pendingTimer: Rule = {
  description: 'A timer that fires once, after its owner has gone, where that does harm.',
  help: "Keep it, and cancel it in its owner's teardown.",
  check: (unit) => timeoutsIn(unit).flatMap((each) => examine(unit, each)),
};
