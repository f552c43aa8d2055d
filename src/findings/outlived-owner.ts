import type { SubscriptionRecord } from '../../instrumentation/protocol/telemetry';
import { addTo } from '../groups';
import type { Links } from '../model/links';
import type { Program, StreamState, SubscriptionState } from '../model/program';
import { locationKey } from '../source/location';
import { relate, type Check, type Suspicion } from './finding';
import { GRACE_MS } from './timing';
import { counted, duration } from './units';
import { capital, createdHere, nounOf, streamName } from './words';

/** These events announce the very end that a teardown asked for, so they prove nothing. */
const LAST_TOPICS = new Set([
  'close',
  'closed',
  'end',
  'finish',
  'exit',
  'error',
  'abort',
  'disconnect',
  'disconnected',
]);

const CLUES: Record<
  NonNullable<SubscriptionRecord['clue']>,
  { because: string; advice: string }
> = {
  'notifier-completed': {
    because: 'Its notifier completed without a value, so takeUntil never fired.',
    advice: 'Call next() on the notifier before complete().',
  },
  'inner-after-take-until': {
    because: 'takeUntil fired, but an operator after it holds another subscription.',
    advice: 'Make takeUntil the last operator.',
  },
  'removed-another': {
    because: 'A different function was passed to remove it: each bind() or arrow makes a new one.',
    advice: 'Store the listener, and remove that same function.',
  },
};

interface Proof {
  readonly subscription: SubscriptionState;
  readonly source: StreamState | undefined;
  readonly why: string;
}

/**
 * A live subscription of a disposed owner is harmless when its source goes with that owner.
 * So each needs proof that the source lives on.
 */
export const outlivedOwner: Check = (program, links) => {
  const lines = new Map<string, SubscriptionState[]>();
  for (const subscription of program.subscriptions.values()) {
    const { owner, state, site } = subscription.record;
    const resolved = owner?.disposal && state !== 'cancelling' ? program.siteOf(site) : undefined;
    if (resolved && !links.isServing(subscription))
      addTo(lines, locationKey(resolved.location), subscription);
  }
  return [...lines.values()].flatMap((survivors) => {
    const proofs = findProofs(program, links, survivors);
    return proofs.length > 0 ? describe(program, links, proofs) : [];
  });
};

function findProofs(program: Program, links: Links, survivors: SubscriptionState[]): Proof[] {
  const isOverdue = ({ record }: SubscriptionState): boolean =>
    program.time - (record.owner?.disposal?.time ?? 0) >= GRACE_MS;
  const ownersBySource = new Map<StreamState, Set<number | undefined>>();
  for (const subscription of survivors.filter(isOverdue)) {
    for (const source of links.sourcesOf(subscription))
      ownersBySource.set(
        source,
        (ownersBySource.get(source) ?? new Set()).add(subscription.record.owner?.id),
      );
  }

  return survivors.flatMap((subscription): Proof[] => {
    const { events = 0, eventsAtDisposal = events, topic = '', site } = subscription.record;
    const sources = links.sourcesOf(subscription).filter(({ record }) => !record.closed);
    const lasting = sources.find(
      ({ record }) => record.timer || record.permanent || program.siteOf(record.site)?.topLevel,
    );
    const heard = `${counted(events - eventsAtDisposal, 'event')} since`;
    const isTelling = !LAST_TOPICS.has(topic);
    if (!isOverdue(subscription)) {
      // No late cancel can come once the program has run out of work.
      return program.exit === 'drained' && lasting && isTelling && events > eventsAtDisposal
        ? [{ subscription, source: lasting, why: heard }]
        : [];
    }

    // A dependency may listen to something of its own that is meant to last, such as a pooled socket.
    const isUsersOwn =
      !program.siteOf(site)?.indirect ||
      sources.some(
        ({ record }) =>
          program.siteOf(record.site)?.indirect === undefined && program.sites.has(record.site),
      );
    if (isTelling && isUsersOwn && events > (subscription.eventsAfterTeardown ?? events))
      return [{ subscription, source: lasting ?? sources[0], why: heard }];
    const shared = sources.find((source) => (ownersBySource.get(source)?.size ?? 0) > 1);
    const source = shared ?? (isTelling && !program.siteOf(site)?.indirect ? lasting : undefined);
    return source
      ? [
          {
            subscription,
            source,
            why:
              events > eventsAtDisposal
                ? heard
                : `${streamName(program, source)} lives on, and holds it`,
          },
        ]
      : [];
  });
}

function describe(program: Program, links: Links, proofs: Proof[]): Suspicion[] {
  const {
    subscription: { record },
    source,
    why,
  } = proofs[0] as Proof;
  const resolved = program.siteOf(record.site);
  const disposal = record.owner?.disposal;
  if (!resolved || !record.owner || !disposal) return [];
  const { name } = record.owner;
  const clue = record.clue && CLUES[record.clue];
  const subscriptions = proofs.map(({ subscription }) => subscription);
  const owners = new Set(subscriptions.map((each) => each.record.owner?.id)).size;
  const api = program.apiOf(record.api);
  const { ended } = program.lifetimeKindOf(record.owner.kind);
  const what = nounOf(program, record);
  const feeders = [...new Set(subscriptions.flatMap((each) => links.sourcesOf(each)))].flatMap(
    (stream) => links.feedersOf(stream.record.id),
  );
  return [
    {
      kind: 'outlived-owner',
      certainty: 'proven',
      site: resolved,
      summary: `${name} ${ended}, and this ${what} is still live (${why}).${clue ? ` ${clue.because}` : ''}`,
      advice: clue?.advice ?? `${api.advice.release} in ${name}.${disposal.method}().`,
      evidence: [
        `${name}.${disposal.method}() was called ${duration(program.time - disposal.time)} ago.`,
        ...(source
          ? [
              `${capital(streamName(program, source))} still holds the ${what}, and through it the ${name}.`,
            ]
          : []),
        ...(proofs.length > 1
          ? [`${counted(proofs.length, what)} from this line outlived ${counted(owners, 'owner')}.`]
          : []),
      ],
      related: [
        ...relate(program, disposal.site, `${name} ${ended} here`),
        ...createdHere(program, source),
      ],
      count: proofs.length,
      subscriptions: [...subscriptions, ...new Set(feeders)],
      streams: [],
    },
  ];
}
