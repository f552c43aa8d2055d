// Functions that stand for something with an end: effects, components, providers and connections.
import {
  ANGULAR_EFFECT,
  CONNECTION,
  REACT_COMPONENT,
  RIVERPOD_PROVIDER,
  SVELTE_COMPONENT,
  VUE_SET_UP_HOOKS,
  VUE_SETUP,
  type ScopeEntry,
} from '../../../instrumentation/catalogue/scopes';
import {
  around,
  callOf,
  nameOf,
  receiverOf,
  resultsOf,
  type Call,
  type Func,
  type Node,
} from '../tree';
import type { Unit } from '../unit';
import { declarationFor, usesOfFunction } from './flow';
import { withCallees, type EffectOwner, type Owner, type ScopeOwner } from './owner';
import { resolve } from './types';
import { stringOf } from './values';

const callGiven = ({ parent }: Node): Call | undefined =>
  parent?.kind === 'call' ? parent : undefined;

/** Whether a hook of the project runs its first argument as an effect, and heeds its result. */
function wrapsEffect(unit: Unit, hook: Func): boolean {
  const [callback] = hook.parameters;
  const isEffectItself = (use: Node): boolean => {
    const effect = around(use, 'function');
    const call = callOf(use);
    if (!call) return unit.vocabulary.effects.has(nameOf(callGiven(use)));
    return (
      effect !== undefined &&
      resultsOf(effect).includes(call) &&
      unit.vocabulary.effects.has(nameOf(callGiven(effect)))
    );
  };
  return callback !== undefined && unit.readsOf(callback).some(isEffectItself);
}

function isEffect(unit: Unit, func: Func): boolean {
  const given = callGiven(func);
  // React Navigation's effect is given a memoised callback.
  const call = given && nameOf(given) === 'useCallback' ? callGiven(given) : given;
  const name = nameOf(call);
  if (!call || (call.args[0] !== func && call.args[0] !== given)) return false;
  if (unit.vocabulary.effects.has(name) || name === '$effect' || unit.guesses('effect-hook', name))
    return true;
  const hook =
    /^use[A-Z]/.test(name) && func.parameters.length === 0 ? resolve(unit, call.callee) : undefined;
  const declared =
    hook && hook.unit.functionOf(hook.node.kind === 'function' ? hook.node : hook.node.value);
  return declared !== undefined && wrapsEffect((hook as { unit: Unit }).unit, declared);
}

/** What an effect returns is its clean-up, whether it is written there or comes from elsewhere. */
export function effectOwner(unit: Unit, node: Func): EffectOwner {
  const results = resultsOf(node).filter((each) => !unit.isNothing(each));
  const teardown = results.flatMap((each) => unit.functionOf(each) ?? []).at(-1);
  const cleanUps = node.body?.kind === 'block' ? withCallees(unit, results) : [];
  return { kind: 'effect', node, name: 'the effect', teardown, cleanUps, isOpen: true };
}

function teardownIn(unit: Unit, result: Node): Func | undefined {
  if (result.kind !== 'object') return undefined;
  for (const member of result.children) {
    const name = member.kind === 'function' || member.kind === 'property' ? member.name : '';
    if (name === 'close' || !unit.vocabulary.teardowns.includes(name)) continue;
    return unit.functionOf(member.kind === 'property' ? member.value : member);
  }
  return undefined;
}

/** A function that returns an object with a teardown. */
function factoryOwner(unit: Unit, node: Func): EffectOwner | undefined {
  const results = unit.isDart ? [] : resultsOf(node);
  const teardown = results.map((result) => teardownIn(unit, result)).find(Boolean);
  const name = `what ${declarationFor(node).name || 'this function'} returns`;
  return (
    teardown && {
      kind: 'effect',
      node,
      name,
      teardown,
      cleanUps: withCallees(unit, [teardown]),
      isOpen: true,
    }
  );
}

function callsDirectly(unit: Unit, func: Func, names: string[]): boolean {
  return unit.callsIn(func, ...names).some((call) => around(call, 'function') === func);
}

function isConnectionHandler(unit: Unit, func: Func): boolean {
  const [first, second] = func.parameters;
  if (!first) return false;
  if (/^_?req(?:uest)?$/.test(first.name) && /^(?:res(?:ponse)?|reply)$/.test(second?.name ?? ''))
    return true;
  const calls = [func, ...usesOfFunction(unit, func)].flatMap((each) => callGiven(each) ?? []);
  return calls.some((call) => {
    if (/^create(?:Secure)?Server$/.test(nameOf(call))) return true;
    const event = nameOf(call) === 'on' ? stringOf(unit, call.args[0]) : undefined;
    return /^(?:connection|secureConnection|request|upgrade)$/.test(event ?? '');
  });
}

/** One that is never made again lasts as long as the app. */
function isRenewedProvider(unit: Unit, func: Func): boolean {
  const call = callGiven(func);
  const maker = call && (receiverOf(call) ? unit.textOf(call.callee) : nameOf(call));
  const isGenerated = func.modifiers.some((word) => /^@[rR]iverpod$/.test(word));
  if (!isGenerated && !(maker?.includes('Provider') && func.parameters[0]?.name === 'ref'))
    return false;
  const head = unit.text.slice(func.start, func.body?.start);
  const isKept = isGenerated
    ? head.includes('keepAlive: true')
    : !/[aA]utoDispose/.test(maker ?? '');
  return !isKept || unit.textOf(func).includes('ref.watch');
}

function scopeOf(unit: Unit, func: Func): ScopeEntry | undefined {
  if (unit.isDart) return isRenewedProvider(unit, func) ? RIVERPOD_PROVIDER : undefined;
  if (func.modifiers.includes('svelte')) return SVELTE_COMPONENT;
  if (func.modifiers.includes('vue') || callsDirectly(unit, func, VUE_SET_UP_HOOKS))
    return VUE_SETUP;
  const { name } = declarationFor(func);
  if (name === 'setup' && (unit.file.endsWith('.vue') || unit.imports(/^vue$/))) return VUE_SETUP;
  if (nameOf(callGiven(func)) === 'effect' && unit.moduleOf('effect') === '@angular/core')
    return ANGULAR_EFFECT;
  if (
    callsDirectly(unit, func, ['useEffect', 'useLayoutEffect', 'useState', 'useRef']) &&
    unit.imports(/^p?react\b/)
  )
    return REACT_COMPONENT;
  return isConnectionHandler(unit, func) ? CONNECTION : undefined;
}

function cleanUpsOf(unit: Unit, node: Func, scope: ScopeEntry): Node[] {
  const renamed = scope === ANGULAR_EFFECT ? node.parameters.map(({ name }) => name) : [];
  const registered = unit.callsIn(node, ...scope.hooks, ...renamed).flatMap(({ args }) => args);
  const effects = unit.callsIn(node, ...(scope.effects ?? []), ...unit.vocabulary.effects);
  const returned = effects.flatMap(({ args }) => unit.functionOf(args[0]) ?? []).flatMap(resultsOf);
  // The caller of a hook or a composable may run what it is given.
  const offered = /^use/.test(declarationFor(node).name) ? resultsOf(node) : [];
  return withCallees(unit, [...registered, ...returned, ...offered]);
}

function scopeOwner(unit: Unit, node: Func): ScopeOwner | undefined {
  const scope = scopeOf(unit, node);
  if (!scope) return undefined;
  const cleanUps = cleanUpsOf(unit, node, scope);
  return {
    kind: 'scope',
    node,
    scope,
    name: scope.noun,
    teardown: undefined,
    cleanUps,
    isOpen: scope === CONNECTION,
  };
}

export function functionOwner(unit: Unit, func: Func): Owner | undefined {
  if (isEffect(unit, func)) return effectOwner(unit, func);
  return scopeOwner(unit, func) ?? factoryOwner(unit, func);
}
