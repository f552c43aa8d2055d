import type { OwnerRecord, SubscriptionRecord } from '../../instrumentation/protocol/telemetry';
import { addTo, groupBy } from '../groups';
import type { LifetimeKind } from '../model/descriptions';
import type { ResolvedSite } from '../model/events';
import type { Links } from '../model/links';
import type { Program, StreamState, SubscriptionState } from '../model/program';
import { locationKey } from '../source/location';
import { relate, type Check, type Suspicion } from './finding';
import { momentsOf, oldestFirst } from './piles';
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
  'timed-out': {
    because: 'Its future timed out, which does not cancel it.',
    advice: 'Put timeout() on the stream, and not on the future.',
  },
  'removed-another': {
    because: 'A different function was passed to remove it: each bind() or arrow makes a new one.',
    advice: 'Store the listener, and remove that same function.',
  },
};

/** A live subscription whose owner has ended. */
interface Survivor {
  readonly subscription: SubscriptionState;
  /** With no site there is no line to blame, and a proven leak becomes a gap. */
  readonly site: ResolvedSite | undefined;
  readonly owner: OwnerRecord;
  readonly disposal: NonNullable<OwnerRecord['disposal']>;
  readonly kind: LifetimeKind;
  /** The time that a late release is given has passed. */
  readonly isOverdue: boolean;
}

/** A survivor that is shown to be held. Its source is left out where the telemetry names none. */
interface Leak extends Survivor {
  readonly source: StreamState | undefined;
}

/**
 * A live subscription of an ended lifetime is harmless when its source goes with that lifetime.
 * So each needs proof that the source lives on.
 */
export const outlivedOwner: Check = (program, links) => {
  const survivorsByCall = new Map<string, Survivor[]>();
  for (const subscription of program.subscriptions.values()) {
    const survivor = asSurvivor(program, links, subscription);
    if (survivor) addTo(survivorsByCall, callOf(survivor), survivor);
  }
  return [...survivorsByCall.values()].flatMap((survivors) => {
    const shared = sharedSources(links, survivors);
    const leaks = survivors.flatMap((survivor) => asLeak(program, links, survivor, shared) ?? []);
    return mayBeInstalledOnce(leaks) ? [] : describe(program, links, leaks);
  });
};

/** What a component sets up on its first use is meant to last, unless a later one does it again. */
function mayBeInstalledOnce(leaks: Leak[]): boolean {
  if (!leaks.every(({ kind }) => kind.has('may-install-once'))) return false;
  return [...groupBy(leaks, ({ owner }) => owner.name).values()].every((namesakes) => {
    const owners = new Set(namesakes.map(({ owner }) => owner.id));
    const made = oldestFirst(namesakes.map(({ subscription }) => subscription));
    return owners.size < 2 || momentsOf(made) < 2;
  });
}

const callOf = ({ site, owner }: Survivor): string =>
  site ? locationKey(site.location) : owner.name;

function asSurvivor(
  program: Program,
  links: Links,
  subscription: SubscriptionState,
): Survivor | undefined {
  const { owner, state } = subscription.record;
  if (!owner?.disposal || state === 'cancelling') return undefined;
  if (links.isServing(subscription)) return undefined;
  const site = program.siteOf(subscription.record.site);
  const { disposal } = owner;
  const kind = program.lifetimeKindOf(owner.kind);
  const isOverdue = kind.has('ends-after-clean-up') || program.time - disposal.time >= GRACE_MS;
  return { subscription, site, owner, disposal, kind, isOverdue };
}

/** A source on which two ended owners have left a subscription cannot belong to either. */
function sharedSources(links: Links, survivors: Survivor[]): Set<StreamState> {
  const firstOwners = new Map<StreamState, number>();
  const shared = new Set<StreamState>();
  for (const { subscription, owner, isOverdue } of survivors) {
    if (!isOverdue) continue;
    for (const source of links.sourcesOf(subscription)) {
      if (!firstOwners.has(source)) firstOwners.set(source, owner.id);
      if (firstOwners.get(source) !== owner.id) shared.add(source);
    }
  }
  return shared;
}

function asLeak(
  program: Program,
  links: Links,
  survivor: Survivor,
  shared: Set<StreamState>,
): Leak | undefined {
  const { subscription, kind, isOverdue } = survivor;
  const api = program.apiOf(subscription.record.api);
  if (api.has('renews-itself') && eventsSinceEnd(subscription) === 0) return undefined;

  const sources = links.sourcesOf(subscription).filter(({ record }) => !record.closed);
  // It may be a dependency's own, so nothing but an event shows that it is a leak.
  if (!survivor.site) return isOverdue ? stillHears(program, survivor, sources) : undefined;
  if (kind.has('leaves-no-trace')) return leftBehind(program, survivor, sources);
  if (!isOverdue) return heardBeforeExit(program, survivor, sources);
  return stillHears(program, survivor, sources) ?? stillHeld(program, survivor, sources, shared);
}

function eventsSinceEnd({ record }: SubscriptionState): number {
  const { events = 0, eventsAtDisposal = events } = record;
  return events - eventsAtDisposal;
}

const waitsForTheEnd = ({ record }: SubscriptionState): boolean =>
  LAST_TOPICS.has(record.topic ?? '');

/** The runtime holds it, or a module does. */
function isLasting(program: Program, { record }: StreamState): boolean {
  return Boolean(record.timer || record.permanent || program.siteOf(record.site)?.topLevel);
}

/** Whether a source lives on after a lifetime whose beginning is known, such as a test. */
function outlasts(program: Program, source: StreamState, owner: OwnerRecord): boolean {
  const { timer, permanent, multicast, madeAt } = source.record;
  const api = program.apiOf(source.record.api);
  if (timer || permanent) return true;
  // This comes before the test for module level, because a test may load a module afresh.
  if (madeAt !== undefined) return madeAt < Math.round(owner.beganAt ?? 0);
  const holdsListeners = multicast || !api.has('cold-sources');
  return (holdsListeners && api.has('births-seen')) || isLasting(program, source);
}

/** Where the making of a source cannot be seen, the call may show that a module holds it. */
function isModulesOwn(program: Program, source: StreamState, survivor: Survivor): boolean {
  const { api, inputs } = survivor.subscription.record;
  if (!survivor.site?.isOnConstant || program.apiOf(api).has('births-seen')) return false;
  return inputs[0]?.stream === source.record.id;
}

function leftBehind(
  program: Program,
  survivor: Survivor,
  sources: StreamState[],
): Leak | undefined {
  // What a dependency or a module sets up on its first use is meant to last.
  if (survivor.site?.indirect || survivor.site?.topLevel) return undefined;
  const source = sources.find(
    (each) => outlasts(program, each, survivor.owner) || isModulesOwn(program, each, survivor),
  );
  return source && { ...survivor, source };
}

/** No late release can come once the program has run out of work, or has been killed. */
function heardBeforeExit(
  program: Program,
  survivor: Survivor,
  sources: StreamState[],
): Leak | undefined {
  const { subscription } = survivor;
  const isOver = program.exit === 'drained' || program.exit === 'killed';
  if (!isOver || waitsForTheEnd(subscription)) return undefined;
  if (eventsSinceEnd(subscription) <= 0) return undefined;
  const source = sources.find((each) => isLasting(program, each));
  return source && { ...survivor, source };
}

/** It has had an event since its owner's teardown finished. */
function stillHears(
  program: Program,
  survivor: Survivor,
  sources: StreamState[],
): Leak | undefined {
  const { subscription, site } = survivor;
  const { events = 0 } = subscription.record;
  const { eventsAfterTeardown = events } = subscription;
  if (events <= eventsAfterTeardown || waitsForTheEnd(subscription)) return undefined;

  // A dependency may listen to something of its own that is meant to last, such as a pooled socket.
  const isMadeByUser = ({ record }: StreamState): boolean => {
    const madeAt = program.siteOf(record.site);
    return madeAt !== undefined && !madeAt.indirect;
  };
  const mayBeIndirect = site === undefined || site.indirect;
  if (mayBeIndirect && !sources.some(isMadeByUser)) return undefined;
  return { ...survivor, source: sources.find((each) => isLasting(program, each)) ?? sources[0] };
}

/** It is silent, and on a source that is known to live on. */
function stillHeld(
  program: Program,
  survivor: Survivor,
  sources: StreamState[],
  shared: Set<StreamState>,
): Leak | undefined {
  const sharedSource = sources.find((each) => shared.has(each));
  if (sharedSource) return { ...survivor, source: sharedSource };
  if (survivor.site?.indirect || waitsForTheEnd(survivor.subscription)) return undefined;
  const source = sources.find((each) => isLasting(program, each));
  return source && { ...survivor, source };
}

const isSelfDriven = (program: Program, { subscription }: Leak): boolean =>
  program.apiOf(subscription.record.api).has('self-driven');

/** Finishes the sentence "Its owner has ended, and this subscription is …". */
function stateOf(program: Program, leak: Leak): string {
  const events = eventsSinceEnd(leak.subscription);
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
  const ending = isObject
    ? `${owner.name}.${disposal.method}() was called ${ago} ago.`
    : `${owner.name} ${kind.ended} ${ago} ago.`;
  if (!source) return [ending];

  const holder = isSelfDriven(program, leak) ? 'The runtime' : capital(streamName(program, source));
  const retained = isObject ? `the ${owner.name}` : 'all that its handler uses';
  const noun = nounOf(program, subscription.record);
  return [ending, `${holder} still holds the ${noun}, and through it ${retained}.`];
}

/** All leaks of one call are one finding, which the first of them speaks for. */
function describe(program: Program, links: Links, leaks: Leak[]): Suspicion[] {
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
      subscriptions: [...subscriptions, ...feeders],
      streams: [],
    },
  ];
}
