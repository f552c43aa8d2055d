// Says what a subscription that has outlived its owner is doing, and what to do about it.
import type { SubscriptionRecord } from '../../instrumentation/protocol/telemetry';
import type { Links } from '../model/links';
import type { Program, SubscriptionState } from '../model/program';
import { relate, type Suspicion } from './finding';
import { eventsSinceEnd, type Leak } from './survivor';
import { counted, duration } from './units';
import { capital, createdHere, nounOf, streamName } from './words';

type Clue = NonNullable<SubscriptionRecord['clue']>;

const CLUES: Record<Clue, { because: string; advice: string }> = {
  'notifier-completed': {
    because: 'Its notifier completed without a value, so takeUntil never fired.',
    advice: 'Call next() on the notifier before complete().',
  },
  'inner-after-take-until': {
    because: 'takeUntil fired, but an operator after it holds another subscription.',
    advice: 'Make takeUntil the last operator.',
  },
  'capture-differs': {
    because: 'It was removed with another capture flag than it was added with, so nothing matched.',
    advice: 'Pass the same capture flag to removeEventListener().',
  },
  'timed-out': {
    because: 'Its future timed out, which does not cancel it.',
    advice: 'Put timeout() on the stream, and not on the future.',
  },
  'removed-another': {
    because: 'A different function was passed to remove it: each bind() or arrow makes a new one.',
    advice: 'Store the listener, and remove that same function.',
  },
};

const isSelfDriven = (program: Program, { subscription }: Leak): boolean =>
  program.apiOf(subscription.record.api).has('self-driven');

/** Finishes the sentence "Its owner has ended, and this subscription is …". */
function stateOf(program: Program, leak: Leak): string {
  const events = eventsSinceEnd(leak.subscription);
  if (program.apiOf(leak.subscription.record.api).has('stays-open')) return 'still open';
  if (isSelfDriven(program, leak)) {
    return events > 0 ? `still running (${counted(events, 'tick')} since)` : 'still running';
  }
  if (events > 0 || !leak.source) return `still live (${counted(events, 'event')} since)`;
  return `still live (${streamName(program, leak.source)} lives on, and holds it)`;
}

/** When the owner ended, and what keeps it in memory. */
function evidenceOf(program: Program, leak: Leak): string[] {
  const { subscription, owner, disposal, kind, source } = leak;
  if (kind.has('ends-after-clean-up')) return ['All of its clean-up has run.'];

  const ago = duration(program.time - disposal.time);
  const isObject = kind.releaseWhere === undefined;
  // "Has ended" takes no time, so it becomes "ended 2 s ago".
  const ended = kind.ended.replace(/^has (?=\w+ed$)/, '');
  const ending = isObject
    ? `${owner.name}.${disposal.method}() was called ${ago} ago.`
    : `${owner.name} ${ended} ${ago} ago.`;
  if (!source) return [ending];

  const holder = isSelfDriven(program, leak) ? 'The runtime' : capital(streamName(program, source));
  const retained = isObject ? `the ${owner.name}` : 'all that its handler uses';
  const noun = nounOf(program, subscription.record);
  return [ending, `${holder} still holds the ${noun}, and through it ${retained}.`];
}

/** A socket that is left open and the listeners on it have one cause. */
function listenersOfHandles(program: Program, links: Links, leaks: Leak[]): SubscriptionState[] {
  return leaks.flatMap(({ subscription: { record } }) =>
    record.into !== undefined && program.apiOf(record.api).has('stays-open')
      ? links.listenersOf(record.into)
      : [],
  );
}

/** All leaks of one call are one finding, which the first of them speaks for. */
export function describeLeaks(program: Program, links: Links, leaks: Leak[]): Suspicion[] {
  const [leak] = leaks;
  if (!leak) return [];
  const { site, owner, disposal, kind, source } = leak;
  const { record } = leak.subscription;
  const noun = nounOf(program, record);
  const clue = record.clue && CLUES[record.clue];
  const summary = `${owner.name} ${kind.ended}, and this ${noun} is ${stateOf(program, leak)}.`;
  const where = kind.releaseWhere ?? `in ${owner.name}.${disposal.method}()`;

  const evidence = evidenceOf(program, leak);
  if (leaks.length > 1) {
    const owners = counted(new Set(leaks.map((each) => each.owner.id)).size, 'owner');
    evidence.push(`${counted(leaks.length, noun)} from this line outlived ${owners}.`);
  }

  const related = relate(program, disposal.site, `${owner.name} ${kind.ended} here`);
  if (!isSelfDriven(program, leak)) related.push(...createdHere(program, source));

  const subscriptions = leaks.map(({ subscription }) => subscription);
  const sources = new Set(subscriptions.flatMap((each) => links.sourcesOf(each)));
  const feeders = new Set([...sources].flatMap((each) => links.feedersOf(each.record.id)));
  return [
    {
      kind: 'outlived-owner',
      certainty: 'proven',
      site,
      summary: clue ? `${summary} ${clue.because}` : summary,
      advice: clue?.advice ?? `${program.apiOf(record.api).advice.release} ${where}.`,
      evidence,
      related,
      count: leaks.length,
      subscriptions: [...subscriptions, ...feeders, ...listenersOfHandles(program, links, leaks)],
      streams: [],
    },
  ];
}
