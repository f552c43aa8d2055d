// Fixes for an owner that is a function: an effect, or a scope with a hook for its clean-up.
import { isConditional } from '../facts/flow';
import type { EffectOwner, ScopeOwner } from '../facts/owners';
import type { Subscription } from '../facts/subscriptions';
import { around, contains, resultsOf, type Func, type Node } from '../tree';
import type { Unit } from '../unit';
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
  if (!releasing || !isAtTop || modifiers.includes('async')) return undefined;
  const last = body.children.at(-1) as Node;
  const leavesEarlier = ({ start }: Node): boolean => start > call.start && start < last.start;
  if (resultsOf(owner.node).some(leavesEarlier)) return undefined;
  const edit = intoCleanUp(unit, owner, last, releasing.release);
  // Behind a guard, it may be made in the first run only, and be meant to outlast that run.
  const isSafe = releasing.isSafe && !isConditional(unit, call);
  return edit && { edits: [...releasing.edits, edit], isSafe };
}

function addParameter(unit: Unit, func: Func, name: string): Edit[] {
  return func.parameters.length > 0 ? [] : [insert(unit.text.indexOf('(', func.start) + 1, name)];
}

export function keepInScope(
  unit: Unit,
  subscription: Subscription,
  owner: ScopeOwner,
): Change | undefined {
  const { call } = subscription;
  const releasing = releasingOf(unit, subscription);
  const statement = statementAround(subscription);
  if (!releasing || !statement) return undefined;
  const registering = Style.of(unit).after(statement, `${owner.hook}(() => ${releasing.release})`);
  const runsEachTime = around(call, 'function') === owner.node && !isConditional(unit, call);
  return {
    edits: [...addParameter(unit, owner.node, owner.hook), ...releasing.edits, registering],
    isSafe: releasing.isSafe && runsEachTime,
  };
}
