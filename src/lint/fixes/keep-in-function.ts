// Fixes for an owner that is a function: an effect, or a scope with a hook for its clean-up.
import {
  ANGULAR_EFFECT,
  CONNECTION,
  RIVERPOD_PROVIDER,
  SVELTE_COMPONENT,
  VUE_SETUP,
} from '../../../instrumentation/catalogue/scopes';
import { awaitsBefore, isConditional } from '../facts/flow';
import { effectOwner } from '../facts/function-owners';
import type { EffectOwner, ScopeOwner } from '../facts/owner';
import type { Subscription } from '../facts/subscriptions';
import { around, contains, nameOf, resultsOf, type Func, type Node } from '../tree';
import type { Unit } from '../unit';
import { addImport } from './declarations';
import { insert, type Change, type Edit } from './edit';
import { releasingOf, statementOf } from './releasing';
import { Style } from './style';
import { intoFunction } from './teardown';

const statementAround = ({ call }: Subscription): Node | undefined =>
  call.parent?.kind === 'variable' ? call.parent : statementOf(call);

function intoCleanUp(
  unit: Unit,
  owner: EffectOwner,
  last: Node,
  release: string,
): Edit | undefined {
  const { teardown } = owner;
  if (teardown && contains(last, teardown)) return intoFunction(unit, teardown, release, 'last');
  if (last.kind === 'return') return undefined;
  const style = Style.of(unit);
  return style.after(last, style.braced(unit.isDart ? 'return ()' : 'return () =>', release));
}

export function keepInEffect(
  unit: Unit,
  subscription: Subscription,
  owner: EffectOwner,
): Change | undefined {
  const { call } = subscription;
  const { body, modifiers } = owner.node;
  const releasing = releasingOf(unit, subscription);
  const isAtTop = body !== undefined && statementAround(subscription)?.parent === body;
  // Nobody calls what an async effect returns.
  if (!releasing || !isAtTop || body.kind !== 'block' || modifiers.includes('async'))
    return undefined;
  const last = body.children.at(-1) as Node;
  const leavesEarlier = ({ start }: Node): boolean => start > call.start && start < last.start;
  if (resultsOf(owner.node).some(leavesEarlier)) return undefined;
  const edit = intoCleanUp(unit, owner, last, releasing.release);
  // Behind a guard, it may be made in the first run only, and be meant to outlast that run.
  const isSafe = releasing.isSafe && !isConditional(unit, call);
  return edit && { edits: [...releasing.edits, edit], isSafe };
}

/** How a clean-up is registered. */
interface Hook {
  /** The call, up to the argument that is the clean-up. */
  readonly opening: string;
  readonly edits: Edit[];
  /** What is registered from here runs exactly when the subscription should end. */
  readonly isSafe: boolean;
}

function angularHook(unit: Unit, effect: Func, func: Func): Hook {
  const [parameter] = effect.parameters;
  const name = parameter?.name ?? 'onCleanup';
  const edits = parameter ? [] : [insert(unit.text.indexOf('(', effect.start) + 1, name)];
  return { opening: `${name}(`, edits, isSafe: func === effect };
}

function importedHook(unit: Unit, { scope }: ScopeOwner): Hook | undefined {
  const [name = ''] = scope.hooks;
  // Nuxt imports Vue's functions by itself.
  const isAutomatic = unit.callsTo('onMounted').length > 0 && !unit.moduleOf('onMounted');
  const edits = isAutomatic ? [] : addImport(unit, scope.module ?? '', [name]);
  return edits && { opening: `${name}(`, edits, isSafe: true };
}

/** Never safe: what a request starts may be meant to outlast it. */
function connectionHook(unit: Unit, { parameters }: Func): Hook {
  const closing = (parameters[1]?.name.startsWith('res') ? parameters[1] : parameters[0])?.name;
  const event = unit.imports(/^socket\.io/) ? 'disconnect' : 'close';
  const { quote } = Style.of(unit);
  return { opening: `${closing}.on(${quote}${event}${quote}, `, edits: [], isSafe: false };
}

export const riverpodHook = (isSafe: boolean): Hook => ({
  opening: 'ref.onDispose(',
  edits: [],
  isSafe,
});

function hookFor(unit: Unit, owner: ScopeOwner, call: Node): Hook | undefined {
  const func = around(call, 'function') as Func;
  const isDirect = func === owner.node;
  switch (owner.scope) {
    case ANGULAR_EFFECT:
      return angularHook(unit, owner.node, func);
    case RIVERPOD_PROVIDER:
      return riverpodHook(isDirect);
    case CONNECTION:
      return connectionHook(unit, owner.node);
    case SVELTE_COMPONENT:
      return isDirect ? importedHook(unit, owner) : undefined;
    case VUE_SETUP:
      // Vue knows the component only during its set-up and its hooks.
      return isDirect || /^on(?:Mounted|BeforeMount)$/.test(nameOf(func.parent))
        ? importedHook(unit, owner)
        : undefined;
    default:
      return undefined;
  }
}

export function registerWith(
  unit: Unit,
  subscription: Subscription,
  hook: Hook | undefined,
): Change | undefined {
  const { call } = subscription;
  const releasing = releasingOf(unit, subscription);
  const statement = statementAround(subscription);
  if (!hook || !releasing || !statement || awaitsBefore(call).length > 0) return undefined;
  const registering = Style.of(unit).after(statement, `${hook.opening}() => ${releasing.release})`);
  return {
    edits: [...hook.edits, ...releasing.edits, registering],
    isSafe: hook.isSafe && releasing.isSafe && !isConditional(unit, call),
  };
}

export function keepInScope(
  unit: Unit,
  subscription: Subscription,
  owner: ScopeOwner,
): Change | undefined {
  const func = around(subscription.call, 'function') as Func;
  if (owner.scope.effects?.includes(nameOf(func.parent))) {
    return keepInEffect(unit, subscription, effectOwner(unit, func));
  }
  return registerWith(unit, subscription, hookFor(unit, owner, subscription.call));
}
