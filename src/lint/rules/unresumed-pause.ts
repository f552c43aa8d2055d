import { isStream } from '../facts/acquiring';
import { subscriptionAt } from '../facts/subscriptions';
import { isReachable } from '../facts/values';
import { around, callOn, nameOf, receiverOf, type Call, type Node } from '../tree';
import type { Unit } from '../unit';
import type { Problem, Rule } from './rule';

/** Whether a use of a paused subscription may let it go on, or end it. */
function mayEndPause(use: Node, pause: Call): boolean {
  const { parent } = use;
  if (parent?.kind !== 'member') return parent?.kind !== 'branch' && parent?.kind !== 'other';
  if (parent.name === 'pause') return Boolean(callOn(use)?.args.length);
  // A pause just before a cancel holds nothing for long.
  if (parent.name === 'cancel') return around(use, 'function') === around(pause, 'function');
  return parent.name === 'resume';
}

function examine(unit: Unit, pause: Call): Problem[] {
  const receiver = receiverOf(pause);
  const variable = unit.variableOf(receiver);
  if (pause.args.length > 0 || (!variable && pause.parent?.kind !== 'statement')) return [];
  const values = variable ? unit.valuesOf(variable) : [receiver];
  const subscriptions = values.flatMap((value) => subscriptionAt(unit, value) ?? []);
  if (!subscriptions.some(isStream)) return [];
  if (variable && isReachable(unit, variable)) return [];
  if (variable && unit.readsOf(variable).some((use) => mayEndPause(use, pause))) return [];
  const name = variable ? `'${nameOf(receiver)}'` : 'this subscription';
  return [
    {
      node: pause,
      summary: `Nothing resumes ${name}, so its events pile up and its end never comes.`,
      advice: 'Call resume(), pass pause() something to resume on, or cancel the subscription.',
    },
  ];
}

export const unresumedPause: Rule = {
  description: 'A pause with no way to resume.',
  help: 'Resume or cancel the subscription.',
  check: (unit) => unit.callsTo('pause').flatMap((each) => examine(unit, each)),
};
