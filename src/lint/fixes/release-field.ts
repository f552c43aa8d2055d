// Fixes that release what a variable already holds.
import { acquiringOf } from '../facts/acquiring';
import { COLLECTING, type Stored } from '../facts/fates';
import { isConditional } from '../facts/flow';
import type { ClassOwner } from '../facts/owner';
import type { Subscription } from '../facts/subscriptions';
import { constructedBy } from '../facts/values';
import { around, callOn, nameOf, type Node, type Variable } from '../tree';
import type { Unit } from '../unit';
import type { Change, Fix } from './edit';
import { isSelfContained, releaseOfHandle, statementOf } from './releasing';
import { isApiCertain, isInSetUp } from './safety';
import { Style } from './style';
import { intoTeardown } from './teardown';

/** The method that releases all that a composite holds, by its class. */
const COMPOSITES: Record<string, string> = {
  Subscription: 'unsubscribe',
  CompositeSubscription: 'dispose',
};

export function referenceTo(unit: Unit, { name, role, modifiers }: Variable): string {
  const isField = role === 'field' || modifiers.includes('this');
  return isField && !unit.isDart ? `this.${name}` : name;
}

export function mayBeUnset(unit: Unit, variable: Variable): boolean {
  const { type, value, modifiers } = variable;
  if (type.endsWith('?')) return true;
  // Dart's analyser warns of a `?.` that is not needed.
  if (unit.isDart) return !value && !modifiers.includes('late') && !modifiers.includes('final');
  return !value || unit.writesOf(variable).length > 0 || unit.isNothing(value);
}

function holdsOnly(unit: Unit, values: readonly Node[], { api }: Subscription): boolean {
  return values.every((value) => value.kind === 'call' && acquiringOf(unit, value)?.api === api);
}

/** A Dart `late` variable throws when it is read too early, or is made by that very read. */
function isReadable(unit: Unit, owner: ClassOwner, { variable, by }: Stored): boolean {
  if (!variable.modifiers.includes('late') || variable.value) return true;
  const before = unit.text.slice(around(by, 'function')?.start, by.start);
  return isInSetUp(owner, by) && !isConditional(unit, by) && !/\b(?:await|try)\b/.test(before);
}

function emptying(unit: Unit, subscription: Subscription, variable: Variable): string | undefined {
  const values = unit.valuesOf(variable);
  const name = referenceTo(unit, variable);
  const isUnset = !variable.value || unit.writesOf(variable).length > 0;
  const composite = COMPOSITES[constructedBy(unit, values[0]) ?? ''];
  if (composite) return `${name}${isUnset && mayBeUnset(unit, variable) ? '?' : ''}.${composite}()`;
  const isListOrSet = (value: Node): boolean =>
    value.kind === 'list' ||
    /^(?:new (?:Set|Array)\b|(?:<.*>)?\{\}$|(?:Set|List)\b)/.test(unit.textOf(value));
  if (values.length === 0 || !values.every(isListOrSet)) return undefined;
  const items = isUnset && mayBeUnset(unit, variable) ? `${name} ?? []` : name;
  const release = releaseOfHandle(subscription, 'each');
  if (unit.isDart) return Style.of(unit).braced(`for (final each in ${items})`, release);
  return `for (const each of ${items}) ${release}`;
}

function collectedIn(unit: Unit, variable: Variable): Node[] {
  const calls = unit.readsOf(variable).flatMap((use) => callOn(use) ?? []);
  const initial = unit
    .valuesOf(variable)
    .flatMap(({ kind, children }) => (kind === 'list' ? children : []));
  return [
    ...initial,
    ...calls.filter((call) => COLLECTING.includes(nameOf(call))).flatMap(({ args }) => args),
  ];
}

export function releaseField(
  unit: Unit,
  subscription: Subscription,
  owner: ClassOwner,
  stored: Stored,
): Change | undefined {
  const { variable, isCollected } = stored;
  const isInstanceField = variable.role === 'field' && !variable.modifiers.includes('static');
  if (!isInstanceField || !isSelfContained(subscription) || !isReadable(unit, owner, stored))
    return undefined;
  const statement = isCollected
    ? emptying(unit, subscription, variable)
    : releaseOfHandle(subscription, referenceTo(unit, variable), mayBeUnset(unit, variable));
  const edit = statement && intoTeardown(unit, owner, statement);
  if (!edit) return undefined;
  const held = isCollected ? collectedIn(unit, variable) : unit.valuesOf(variable);
  const isMadeByRead = variable.modifiers.includes('late') && variable.value !== undefined;
  return { edits: [edit], isSafe: holdsOnly(unit, held, subscription) && !isMadeByRead };
}

/** `isRenewal` says that each new subscription is meant to stand in for the last. */
export function releaseFirst(unit: Unit, subscription: Subscription, isRenewal: boolean): Fix[] {
  const { fate } = subscription;
  if (fate.kind !== 'stored' || fate.by.kind !== 'assign' || !isSelfContained(subscription))
    return [];
  const { variable, by } = fate;
  const statement = statementOf(by);
  const isTooEarly =
    variable.modifiers.includes('late') || (unit.isDart && !mayBeUnset(unit, variable));
  if (!statement || isTooEarly) return [];
  const release = releaseOfHandle(subscription, unit.textOf(by.target), true);
  const isCertain =
    isApiCertain(unit, subscription) && holdsOnly(unit, unit.valuesOf(variable), subscription);
  const edits = [Style.of(unit).before(statement, release)];
  return [
    { title: `Cancel the last '${variable.name}' first`, edits, isSafe: isRenewal && isCertain },
  ];
}
