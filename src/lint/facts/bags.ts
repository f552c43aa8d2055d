// The objects that subscriptions are put into.
import { nameOf, type Node, type Variable } from '../tree';
import type { Unit } from '../unit';
import { classOf, declaredType } from './types';
import { constructedBy } from './values';

/** These only hold what they are given, until their owner empties them. */
const PLAIN_BAGS =
  /^(?:Array|List|Set|Subscription|CompositeSubscription|CompositeDisposable|SubSink)\b/;

/** Code that ties itself to the end of whoever runs it. */
export const RELEASES_WITH_CALLER =
  /on(?:Scope)?Dispose|on(?:Before)?Unmount|onDestroy|DestroyRef|[uU]ntilDestroyed/i;

function mayEmptyItself(unit: Unit, bag: Variable, value: Node): boolean {
  const type = constructedBy(unit, value);
  if (value.kind !== 'call' || PLAIN_BAGS.test(type ?? '')) return false;
  if (nameOf(value) === 'useRef' || nameOf(value) === 'ref') return false;
  // One that is injected, or made by a function or for something, may well end with that.
  if (type === undefined || value.args.length > 0) return true;
  const declared = classOf(declaredType({ unit, node: bag }));
  return !declared || RELEASES_WITH_CALLER.test(declared.unit.textOf(declared.node));
}

/** Whether a bag may release what it holds with no call from its owner. */
export function isSelfReleasing(unit: Unit, bag: Variable): boolean {
  return unit.onceFor(bag, 'self-releasing', () =>
    unit.valuesOf(bag).some((value) => mayEmptyItself(unit, bag, value)),
  );
}
