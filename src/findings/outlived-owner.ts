import type { OwnerRecord } from '../../instrumentation/protocol/telemetry';
import { addTo, groupBy } from '../groups';
import type { Links } from '../model/links';
import type { Program, StreamState, SubscriptionState } from '../model/program';
import { locationKey } from '../source/location';
import type { Check } from './finding';
import { leftAgain } from './left-again';
import { describeLeaks } from './outlived-words';
import { eventsSinceEnd, type Leak, type Survivor } from './survivor';
import { momentsOf, oldestFirst } from './piles';
import { GRACE_MS } from './timing';

/** A source that has been told to stop may deliver its last output for this long. */
const WINDING_DOWN_MS = 10_000;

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

/** So many events since a component's end show that their source goes on. */
const MIN_EVENTS = 3;

/**
 * A live subscription of an ended lifetime is harmless when its source goes with that lifetime.
 * So each needs proof that the source lives on.
 */
export const outlivedOwner: Check = (program, links) => {
  const survivorsByCall = new Map<string, Survivor[]>();
  for (const subscription of program.notableSubscriptions()) {
    const survivor = asSurvivor(program, links, subscription);
    if (survivor) addTo(survivorsByCall, callOf(survivor), survivor);
  }
  // A listener on an open socket speaks before the socket does.
  const isHandle = ([first]: Survivor[]): number =>
    Number(first?.subscription.record.into !== undefined);
  const calls = [...survivorsByCall.values()].sort((a, b) => isHandle(a) - isHandle(b));
  return calls.flatMap((survivors) =>
    describeLeaks(program, links, leaksAmong(program, links, survivors)),
  );
};

function leaksAmong(program: Program, links: Links, survivors: Survivor[]): Leak[] {
  const incidental = survivors.filter(({ kind }) => kind.has('incidental'));
  const owned = survivors.filter(({ kind }) => !kind.has('incidental'));
  const shared = sharedSources(program, links, owned);
  const leaks = owned.flatMap((survivor) => asLeak(program, links, survivor, shared) ?? []);
  return [...(mayBeInstalledOnce(leaks) ? [] : leaks), ...leftAgain(program, links, incidental)];
}

/** Whether it is about to end, or may be someone else's, whatever its source does. */
function isExcused(
  program: Program,
  links: Links,
  { subscription, site, kind, disposal }: Survivor,
): boolean {
  const api = program.apiOf(subscription.record.api);
  if (api.has('renews-itself') && eventsSinceEnd(subscription) === 0) return true;
  // What an object opens and does not keep may be its caller's, and a test's may be closing from the other end.
  const isKept = site?.handle !== undefined && site.handle.keptIn !== 'nothing';
  if (api.has('stays-open') && (!isKept || kind.has('leaves-no-trace'))) return true;
  const isWindingDown = links.sourcesOf(subscription).some(({ record }) => record.closing);
  return isWindingDown && program.time - disposal.time < WINDING_DOWN_MS;
}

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
function sharedSources(program: Program, links: Links, survivors: Survivor[]): Set<StreamState> {
  const firstOwners = new Map<StreamState, number>();
  const shared = new Set<StreamState>();
  for (const { subscription, owner, isOverdue } of survivors) {
    if (!isOverdue && program.exit !== 'drained') continue;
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
  if (isExcused(program, links, survivor)) return undefined;

  const sources = links.sourcesOf(subscription).filter(({ record }) => !record.closed);
  // It may be a dependency's own, so nothing but an event shows that it is a leak.
  if (!survivor.site) return isOverdue ? stillHears(program, survivor, sources) : undefined;
  if (kind.has('leaves-no-trace')) return leftBehind(program, survivor, sources);
  if (!isOverdue)
    return (
      heardBeforeExit(program, survivor, sources) ?? leftAtExit(program, survivor, sources, shared)
    );
  const held = stillHeld(program, survivor, sources, shared);
  // A component's own subject may speak once more after the end, as it does behind a debounce.
  const mayBeLastWord = kind.has('may-install-once') && eventsSinceEnd(subscription) < MIN_EVENTS;
  return (mayBeLastWord ? undefined : stillHears(program, survivor, sources)) ?? held;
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

/** One owner may go with the program. Two that leave the same on one source would do so at any time. */
function leftAtExit(
  program: Program,
  survivor: Survivor,
  sources: StreamState[],
  shared: Set<StreamState>,
): Leak | undefined {
  if (
    program.exit !== 'drained' ||
    survivor.site?.indirect ||
    waitsForTheEnd(survivor.subscription)
  )
    return undefined;
  const source = sources.find((each) => shared.has(each));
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
  const inTeardown = program.apiOf(subscription.record.api).has('heard-late')
    ? 0
    : eventsAfterTeardown;
  if (events <= inTeardown || waitsForTheEnd(subscription)) return undefined;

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
