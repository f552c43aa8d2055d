import { shareHandler } from '../fixes/keep';
import { ADDERS, REMOVERS } from '../subscriptions';
import { around, nameOf, receiverOf, type Call, type Node } from '../tree';
import type { Unit } from '../unit';
import type { Rule } from './rule';

/** Each evaluation of it makes a new function. */
const isFresh = (handler: Node | undefined): boolean => handler?.kind === 'function' || (handler?.kind === 'call' && nameOf(handler) === 'bind');

/** Flutter's `addListener` takes no event type. */
export const handlerOf = (unit: Unit, { args }: Call): Node | undefined => args[unit.isDart ? 0 : 1];

export const mismatchedListener: Rule = {
  description: 'A listener that is removed with another function than was added.',
  check: (unit) => unit.callsTo(...REMOVERS).flatMap((remove) => {
    const keyOf = (call: Call): string => `${unit.keyOf(receiverOf(call))} ${unit.isDart ? '' : unit.keyOf(call.args[0])}`;
    const isPeer = (call: Call): boolean => keyOf(call) === keyOf(remove) && around(call, 'class') === around(remove, 'class');
    const adds = unit.callsIn(around(remove, 'class') ?? unit.parsed.root, ...ADDERS, 'once').filter(isPeer);
    const removed = handlerOf(unit, remove);
    if (!removed) return [];
    const isMatched = adds.some((add) => !isFresh(handlerOf(unit, add)) && (isFresh(removed) ? false : unit.keyOf(handlerOf(unit, add)) === unit.keyOf(removed)));
    const isAlike = (add: Call): boolean => isFresh(removed) || (isFresh(handlerOf(unit, add)) && nameOf(removed) !== '' && unit.keyOf(handlerOf(unit, add)).includes(unit.keyOf(removed)));
    const add = adds.find((each) => unit.keyOf(handlerOf(unit, each)) === unit.keyOf(removed)) ?? adds.find(isAlike);
    if (isMatched || (!add && !isFresh(removed))) return [];
    return [{
      node: add ?? remove,
      summary: `${add ? 'This listener is never removed: ' : 'This removes nothing: '}${nameOf(remove)} is given another function than was added. Each ${unit.isDart ? 'closure' : 'bind() or arrow'} is a new one.`,
      advice: 'Store the listener, and pass that same function to both.',
      related: add ? [{ node: remove, message: 'This removes nothing' }] : [],
      fix: add && shareHandler(unit, handlerOf(unit, add), removed),
    }];
  }),
};
