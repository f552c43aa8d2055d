import { groupBy } from '../../groups';
import { shareHandler } from '../fixes/keep';
import { ADDERS, REMOVERS } from '../subscriptions';
import { around, nameOf, receiverOf, type Call, type Node } from '../tree';
import type { Unit } from '../unit';
import type { Rule } from './rule';

/** Each evaluation of it makes a new function. */
const isFresh = (handler: Node | undefined): boolean =>
  handler?.kind === 'function' || (handler?.kind === 'call' && nameOf(handler) === 'bind');

/** Flutter's `addListener` takes no event type. */
const handlerOf = (unit: Unit, { args }: Call): Node | undefined => args[unit.isDart ? 0 : 1];

/** The source and the event type, as one class means them. */
const targetOf = (unit: Unit, call: Call): string =>
  `${around(call, 'class')?.start} ${unit.keyOf(receiverOf(call))} ${unit.isDart ? '' : unit.keyOf(call.args[0])}`;

const listenerOf = (unit: Unit, call: Call): string =>
  `${targetOf(unit, call)}\n${unit.keyOf(handlerOf(unit, call))}`;

/** The calls that add, and have the same key as this removal. */
function addsLike(unit: Unit, remove: Call, name: string, keyOf: typeof targetOf): Call[] {
  return (
    unit
      .once(`adds by ${name}`, () =>
        groupBy(unit.callsTo(...ADDERS, 'once'), (add) => keyOf(unit, add)),
      )
      .get(keyOf(unit, remove)) ?? []
  );
}

export const mismatchedListener: Rule = {
  description: 'A listener that is removed with another function than was added.',
  check: (unit) =>
    unit.callsTo(...REMOVERS).flatMap((remove) => {
      const removed = handlerOf(unit, remove);
      if (!removed) return [];
      const [same] = addsLike(unit, remove, 'listener', listenerOf);
      const isAlike = (add: Call): boolean =>
        isFresh(removed) ||
        (isFresh(handlerOf(unit, add)) &&
          nameOf(removed) !== '' &&
          unit.keyOf(handlerOf(unit, add)).includes(unit.keyOf(removed)));
      const add = same ?? addsLike(unit, remove, 'target', targetOf).find(isAlike);
      if (!isFresh(removed) && (same || !add)) return [];
      return [
        {
          node: add ?? remove,
          summary: `${add ? 'This listener is never removed: ' : 'This removes nothing: '}${nameOf(remove)} is given another function than was added. Each ${unit.isDart ? 'closure' : 'bind() or arrow'} is a new one.`,
          advice: 'Store the listener, and pass that same function to both.',
          related: add ? [{ node: remove, message: 'This removes nothing' }] : [],
          fix: add && shareHandler(unit, handlerOf(unit, add), removed),
        },
      ];
    }),
};
