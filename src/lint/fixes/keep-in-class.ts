// Fixes that keep a dropped subscription in its class, and release it in the teardown.
import { DART_STREAMS } from '../../../instrumentation/catalogue/dart-async';
import { handlerOf } from '../facts/acquiring';
import { memberAround } from '../facts/flow';
import type { ClassOwner } from '../facts/owner';
import { preferredRelease } from '../facts/releases';
import { isTimer } from '../vocabulary';
import { type Subscription } from '../facts/subscriptions';
import { around, between, descendants, nameOf, outerRange, type Node } from '../tree';
import type { Unit } from '../unit';
import { addField, freeFieldName, hasFields, importDartAsync } from './declarations';
import { insert, type Change } from './edit';
import { listFor, type ListWanted } from './lists';
import {
  isSelfContained,
  releaseOfHandle,
  releasingOf,
  statementOf,
  usesHandler,
  type Releasing,
} from './releasing';
import { isInSetUp, takesNewField } from './safety';
import { Style } from './style';
import { intoTeardown } from './teardown';

/** Inside a plain `function`, `this` is something else. */
export function seesInstance(unit: Unit, node: Node): boolean {
  const member = memberAround(node);
  const keepsThis = (each: Node): boolean =>
    each.kind !== 'function' || each.role === 'arrow' || each.parent === member;
  return unit.isDart || node === member || between(node, member).every(keepsThis);
}

/** The list that handles of this kind go into, if their type can be written. */
function listOfHandles(unit: Unit, subscription: Subscription): ListWanted | undefined {
  const release = releaseOfHandle(subscription, 'each');
  const way = preferredRelease(subscription);
  if (unit.isDart) {
    if (subscription.api.id === DART_STREAMS.id) {
      return { name: '_subscriptions', itemType: 'StreamSubscription<void>', release };
    }
    return isTimer(subscription) ? { name: '_timers', itemType: 'Timer', release } : undefined;
  }
  if (isTimer(subscription)) {
    // The type of `window.setInterval` is the page's, even where Node's types are loaded too.
    const isPages = unit.textOf(subscription.call.callee).startsWith('window.');
    return {
      name: 'timers',
      itemType: isPages ? 'number' : 'ReturnType<typeof setInterval>',
      release,
    };
  }
  if (way.by !== 'handle-method') return { name: 'cleanUps', itemType: '() => void', release };
  const name = way.call === 'unsubscribe' ? 'subscriptions' : 'resources';
  return { name, itemType: `{ ${way.call}(): unknown }`, release };
}

function keepHandle(unit: Unit, subscription: Subscription, owner: ClassOwner): Change | undefined {
  const { call } = subscription;
  const statement = statementOf(call);
  const mayBeUnset = unit.textOf(call.callee).includes('?.');
  const isKeptAsItIs =
    isSelfContained(subscription) && !mayBeUnset && outerRange(call).start === call.start;
  const wanted = statement && isKeptAsItIs ? listOfHandles(unit, subscription) : undefined;
  const importing = unit.isDart ? importDartAsync(unit) : [];
  const list = wanted && importing && listFor(unit, owner, wanted, call);
  if (!list || !statement) return undefined;
  const preparing = list.prepare ? [Style.of(unit).before(statement, list.prepare)] : [];
  const adding = [insert(call.start, list.add), insert(call.end, ')')];
  return {
    edits: [...importing, ...list.edits, ...preparing, ...adding],
    isSafe: takesNewField(unit, owner, call),
  };
}

/** Each step of a timer chain replaces the last, so one field holds it. */
function keepLastStep(
  unit: Unit,
  subscription: Subscription,
  owner: ClassOwner,
): Change | undefined {
  const { call } = subscription;
  const name = freeFieldName(unit, owner.node, 'timer', owner.hasUnknownBase);
  const releasing = intoTeardown(unit, owner, releaseOfHandle(subscription, `this.${name}`));
  const isUndeclarable = unit.language === 'typescript' && !hasFields(owner.node);
  if (!releasing || !statementOf(call) || isUndeclarable) return undefined;
  const declaration = `declare private ${name}: ReturnType<typeof ${nameOf(call)}>`;
  const declaring = unit.language === 'typescript' ? [addField(unit, owner.node, declaration)] : [];
  return { edits: [...declaring, releasing, insert(call.start, `this.${name} = `)], isSafe: false };
}

/** Whether the teardown can repeat the call's own words, as people write it by hand. */
function isRepeatable(unit: Unit, subscription: Subscription, owner: ClassOwner): boolean {
  const { call } = subscription;
  const isLocal = (node: Node): boolean => {
    const declaration = node.kind === 'name' ? unit.declarationOf(node) : undefined;
    return declaration !== undefined && around(declaration, 'function') !== undefined;
  };
  const isLooped = between(call, memberAround(call)).some(
    ({ kind }) => kind !== 'statement' && kind !== 'block',
  );
  const hasHandler = usesHandler(subscription) && handlerOf(call, subscription) !== undefined;
  return hasHandler && isInSetUp(owner, call) && !isLooped && !descendants(call).some(isLocal);
}

function keepClosure(
  unit: Unit,
  call: Node,
  owner: ClassOwner,
  releasing: Releasing,
): Change | undefined {
  const wanted = unit.isDart
    ? { name: '_cleanUps', itemType: 'void Function()', release: 'each()' }
    : { name: 'cleanUps', itemType: '() => void', release: 'each()' };
  const list = listFor(unit, owner, wanted, call);
  const statement = call.parent as Node;
  if (!list) return undefined;
  const style = Style.of(unit);
  const adding = [list.prepare ?? [], `${list.add}() => ${releasing.release})`].flat();
  return {
    edits: [
      ...list.edits,
      ...releasing.edits,
      ...adding.map((text) => style.after(statement, text)),
    ],
    isSafe: releasing.isSafe && takesNewField(unit, owner, call),
  };
}

export function keepInClass(
  unit: Unit,
  subscription: Subscription,
  owner: ClassOwner,
): Change | undefined {
  const { call, api } = subscription;
  if (!seesInstance(unit, call)) return undefined;
  if (api.repeatsItself) return keepLastStep(unit, subscription, owner);
  const kept = keepHandle(unit, subscription, owner);
  const releasing = kept ? undefined : releasingOf(unit, subscription);
  if (!releasing) return kept;
  if (releasing.edits.length > 0 || !isRepeatable(unit, subscription, owner)) {
    return keepClosure(unit, call, owner, releasing);
  }
  const edit = intoTeardown(unit, owner, releasing.release);
  return edit && { edits: [edit], isSafe: releasing.isSafe };
}
