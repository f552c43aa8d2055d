import { applying, operatorsOf } from '../facts/chains';
import { lastsForGood } from '../facts/lasting';
import type { Owner } from '../facts/owner';
import { doubtAbout, doubtAboutObject, isEverEnded, ownerOf } from '../facts/owners';
import { afterOperators, lifeOf } from '../facts/sources';
import { releaseShared, writtenOut } from '../fixes/share';
import { around, nameOf, optionOf, receiverOf, type Call, type Node } from '../tree';
import type { Unit } from '../unit';
import type { Problem, Rule } from './rule';

/** Options that are not written out may hold the answer. */
function mayHold(unit: Unit, arg: Node, option: string): boolean {
  const given = writtenOut(unit, arg);
  if (given.kind !== 'object') return nameOf(given) !== '' && nameOf(given) !== 'Infinity';
  return given.children.some((each) => each.kind !== 'property' || each.name === option);
}

function doubtAboutHolder(unit: Unit, share: Call, owner: Owner | undefined): string | undefined {
  const holder = around(share, 'class');
  return holder && !owner ? doubtAboutObject(unit, holder) : doubtAbout(unit, owner);
}

function examine(unit: Unit, share: Call): Problem[] {
  const name = nameOf(share);
  const isReplay = name === 'shareReplay';
  const option = isReplay ? 'refCount' : 'onCancel';
  const [first, second] = share.args;
  if (optionOf(share, option) || (first && !second && mayHold(unit, first, option))) return [];
  const pipe = applying(share);
  const before = operatorsOf(pipe).filter(({ end }) => end < share.end);
  const life = afterOperators(unit, lifeOf(unit, receiverOf(pipe)), before);
  // A service that caches another's events for good means to. Something with a lifetime does not.
  const owner = life === 'outside' && isReplay ? ownerOf(unit, share) : undefined;
  const outlivesOwner = owner !== undefined && isEverEnded(unit, owner);
  if (life !== 'timer' && !outlivesOwner) return [];
  const holder = around(share, 'class');
  if (holder && lastsForGood(unit, holder)) return [];
  return [
    {
      node: share,
      summary: `${name} stays subscribed to its source after the last listener has gone, and that source never ends.`,
      doubt: doubtAboutHolder(unit, share, owner),
      advice: isReplay
        ? 'Pass { refCount: true }.'
        : "Pass an onCancel that cancels or pauses the source's subscription.",
      fixes: () => releaseShared(unit, share),
    },
  ];
}

export const unreleasedShare: Rule = {
  description: 'A shared stream that keeps its endless source after the last listener has gone.',
  help: 'Pass refCount to shareReplay, or onCancel to asBroadcastStream.',
  check(unit) {
    const replays = unit.imports(/^rxjs/) ? unit.callsTo('shareReplay') : [];
    return [...unit.callsTo('asBroadcastStream'), ...replays].flatMap((each) =>
      examine(unit, each),
    );
  },
};
