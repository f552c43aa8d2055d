// What each use of a handle, or of a list of them, does with it.
import { callOn, descendants, nameOf, type Node, type Variable } from '../tree';
import type { Unit } from '../unit';
import { callsOf } from '../vocabulary';
import { COLLECTING } from './fates';
import { memberAround } from './flow';
import type { Subscription } from './subscriptions';
import { choicesOf, throughBox } from './values';

/** Uses of a subscription, or of a list of them, that neither end it nor give it to anyone. */
const HARMLESS = new Set([
  ...['pause', 'resume', 'isPaused', 'closed', 'onData', 'onError', 'onDone', 'unref', 'ref'],
  ...[...COLLECTING, 'length', 'isActive', 'tick'],
]);

/** Whether a use of a handle, or of a list of them, is there to release it. */
export function isReleasing(use: Node, { api }: Subscription): boolean {
  const { parent } = use;
  if (parent?.kind === 'loop' || nameOf(callOn(use)) === 'forEach') return true;
  return api.release.some((release) => {
    if (release.by === 'handle-method') return nameOf(callOn(use)) === release.call;
    if (parent?.kind !== 'call') return false;
    if (release.by === 'calling-handle') return parent.callee === use;
    return release.by === 'handle-argument' && nameOf(parent) === release.call;
  });
}

/**
 * Flutter's widgets and animations borrow a controller, and leave it to its maker to dispose
 * of.
 */
function isLent(use: Node): boolean {
  const { parent } = use;
  if (parent?.kind === 'property') return true;
  if (parent?.kind === 'call')
    return /^(?:_?[A-Z]|animate$|requestFocus$|merge$)/.test(nameOf(parent));
  if (parent?.kind === 'list') return isLent(parent);
  return parent?.kind === 'function' && parent.role === 'getter';
}

/** A class may have several teardowns, such as a `close` that calls its `dispose`. */
function mayEndObject(unit: Unit, member: string, { api }: Subscription): boolean {
  return callsOf(api.release).includes(member) || unit.vocabulary.teardowns.includes(member);
}

/** Whether a use leaves a handle as it is, and with its owner. */
export function isHarmless(unit: Unit, use: Node, subscription: Subscription): boolean {
  const { acquire } = subscription;
  const parent = use.parent as Node;
  switch (parent.kind) {
    case 'branch':
    case 'other':
      return true;
    case 'assign':
      return parent.target === use;
    case 'member':
      return acquire.isNew
        ? !mayEndObject(unit, parent.name, subscription)
        : HARMLESS.has(parent.name);
    default:
      return nameOf(parent) === 'addTo' || (acquire.isNew === true && unit.isDart && isLent(use));
  }
}

/** Each section of Dart's cascade is a use of its own, as in `all..forEach(f)..clear()`. */
function throughCascade(use: Node): Node[] {
  const cascade = use.parent?.kind === 'cascade' ? use.parent : undefined;
  if (!cascade) return [use];
  return descendants(cascade).filter((each) => each.kind === 'cascaded' && each.target === use);
}

/** `a ?? b` where the use is either of those, and otherwise the use itself. */
function throughChoice(unit: Unit, use: Node): Node {
  const { parent } = use;
  const isChosen = parent?.kind === 'branch' && choicesOf(unit, parent).includes(use);
  return isChosen ? throughChoice(unit, parent) : use;
}

export function usesOfHandle(unit: Unit, variable: Variable): readonly Node[] {
  // In Dart, another class of the file may reach a field through its object.
  const isOnOther = (use: Node): boolean =>
    use.kind === 'member' && !unit.declarationOf(use) && memberAround(use) !== undefined;
  const others = variable.role === 'field' ? unit.mentionsOf(variable.name).filter(isOnOther) : [];
  const uses = [...unit.readsOf(variable).map(throughBox), ...others];
  return uses.map((use) => throughChoice(unit, use)).flatMap(throughCascade);
}
