import { applying } from '../chains';
import { releaseShared } from '../fixes/share';
import { ownerOf } from '../owners';
import { afterOperators, lifeOf, operatorsOf } from '../sources';
import { optionOf, receiverOf } from '../tree';
import type { Rule } from './rule';

export const unreleasedShare: Rule = {
  description: 'A shared stream that keeps its endless source after the last listener has gone.',
  check: (unit) =>
    unit
      .callsTo('asBroadcastStream', ...(unit.imports(/^rxjs/) ? ['shareReplay'] : []))
      .flatMap((share) => {
        const isReplay =
          share.callee.kind === 'name' || unit.textOf(share.callee).endsWith('shareReplay');
        // Options that are not written out may hold the answer.
        const hasHiddenOptions = share.args.some((arg) =>
          arg.kind === 'name' ? !/^[A-Z_]+$|^Infinity$/.test(arg.name) : arg.kind === 'member',
        );
        if (optionOf(share, isReplay ? 'refCount' : 'onCancel') || hasHiddenOptions) return [];
        const pipe = applying(share);
        const life = afterOperators(
          unit,
          lifeOf(unit, receiverOf(pipe)),
          operatorsOf(pipe).filter(({ end }) => end < share.end),
        );
        // A service that caches another's events for good means to. Something with a lifetime does not.
        if (life !== 'timer' && !(life === 'outside' && isReplay && ownerOf(unit, share)))
          return [];
        return [
          {
            node: share,
            summary: `${isReplay ? 'shareReplay' : 'asBroadcastStream'} stays subscribed to its source after the last listener has gone, and that source never ends.`,
            advice: isReplay
              ? 'Pass { refCount: true }.'
              : "Pass an onCancel that cancels or pauses the source's subscription.",
            fix: releaseShared(unit, share),
          },
        ];
      }),
};
