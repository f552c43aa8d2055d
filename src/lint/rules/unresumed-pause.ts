import { isReachable } from '../controllers';
import { subscriptionAt } from '../subscriptions';
import { around, callOn, nameOf, receiverOf } from '../tree';
import type { Rule } from './rule';

export const unresumedPause: Rule = {
  description: 'A pause with no way to resume.',
  check: (unit) =>
    unit.callsTo('pause').flatMap((pause) => {
      const receiver = receiverOf(pause);
      const variable = unit.variableOf(receiver);
      const isSubscription = (
        variable
          ? unit.valuesOf(variable)
          : [pause.parent?.kind === 'statement' ? receiver : undefined]
      ).some((value) => subscriptionAt(unit, value)?.release === 'cancel');
      if (pause.args.length > 0 || !isSubscription || (variable && isReachable(unit, variable)))
        return [];
      const mayGoOn =
        variable &&
        unit.readsOf(variable).some((use) => {
          const member = use.parent?.kind === 'member' ? use.parent.name : undefined;
          // A pause just before a cancel holds nothing for long.
          const isEnded =
            member === 'cancel' && around(use, 'function') === around(pause, 'function');
          return member === undefined
            ? !['branch', 'other'].includes(use.parent?.kind ?? '')
            : member === 'resume' ||
                isEnded ||
                (member === 'pause' && Boolean(callOn(use)?.args.length));
        });
      return mayGoOn
        ? []
        : [
            {
              node: pause,
              summary: `Nothing resumes ${variable ? `'${nameOf(receiver)}'` : 'this subscription'}, so its events pile up and its end never comes.`,
              advice:
                'Call resume(), pass pause() something to resume on, or cancel the subscription.',
            },
          ];
    }),
};
