import type { ResolvedSite, Use } from '../model/events';
import type { Links } from '../model/links';
import {
  pendingOf,
  type Program,
  type StreamState,
  type SubscriptionState,
} from '../model/program';
import { abandonedWaits } from './abandoned-waits';
import { relate, type Certainty, type Check, type Doubt, type Suspicion } from './finding';
import { endlessCollections } from './stuck-operators';
import { GRACE_MS } from './timing';
import { counted, duration } from './units';
import { unreadPipes } from './unread-pipes';
import { capital, createdHere, streamName } from './words';

/** While the program runs, a clean-up that has taken this long is taken to hang. */
const HUNG_CANCEL_MS = 10_000;
/** What agents give as the method of a subscription that an async iterator holds. */
const ITERATIONS = ['for await', 'await for'];

/** Why a wait is taken to last for ever. */
interface Proof {
  readonly certainty: Certainty;
  readonly text: string;
}

const DRAINED: Proof = {
  certainty: 'proven',
  text: 'The program ran out of work, so nothing is left that could end this wait.',
};
const COLLECTED: Proof = {
  certainty: 'proven',
  text: 'The wait and its source became garbage, so nothing is left that could end it.',
};

/** Something that will never finish. It is a fault only if the program waits for it. */
interface Stall {
  readonly site: ResolvedSite | undefined;
  /** The uses of that call which mean that the program waits. With none, any use does. */
  readonly uses?: readonly Use[];
  readonly summary: string;
  readonly advice: string;
}

/**
 * A long wait proves nothing. A wait is stalled when nothing is left that could end it: the program
 * has run out of work, or the wait and its source have been garbage-collected.
 */
export const stalled: Check = (program, links) => {
  const found: (Suspicion | Doubt)[] = [];
  const isDrained = program.exit === 'drained';
  if (isDrained) found.push(...unreadPipes(program, links));
  for (const subscription of program.notableSubscriptions()) {
    const { state, waits } = subscription.record;
    if (!waits && state === 'active') continue;
    const proof = isDrained ? DRAINED : stuckForLong(program, subscription);
    if (proof) found.push(...examine(program, subscription, links.sourcesOf(subscription), proof));
  }
  for (const { subscription, streams } of program.lostSubscriptions) {
    found.push(...examine(program, subscription, [...streams.values()], COLLECTED));
  }
  for (const stream of isDrained ? program.streams.values() : []) {
    found.push(...unheardClose(program, links, stream, DRAINED));
  }
  for (const stream of program.lostStreams) {
    found.push(...unheardClose(program, links, stream, COLLECTED));
  }
  if (isDrained)
    found.push(...abandonedWaits(program, links), ...endlessCollections(program, links));
  return found;
};

function stuckForLong(program: Program, subscription: SubscriptionState): Proof | undefined {
  const { state, waits } = subscription.record;
  const age = program.time - subscription.stateSince;
  if (state === 'cancelling' && age >= HUNG_CANCEL_MS) {
    return { certainty: 'likely', text: `It has been cleaning up for ${duration(age)}.` };
  }
  const holdsEventsBack = state === 'paused' && !waits && pendingOf(subscription) > 0;
  const isBlocked = state === 'cancelling' || holdsEventsBack;
  const isMostOfRun = program.exit !== undefined && age >= Math.max(GRACE_MS, program.time / 2);
  if (!isBlocked || !isMostOfRun) return undefined;
  const text = `That was so for the last ${duration(age)}, until the program ended.`;
  return { certainty: 'likely', text };
}

function examine(
  program: Program,
  subscription: SubscriptionState,
  sources: StreamState[],
  proof: Proof,
): (Suspicion | Doubt)[] {
  const { state, site, guessed } = subscription.record;
  const source = sources.findLast(({ record }) => !record.closed) ?? sources[0];
  const stallOf = { cancelling: hungCancel, paused: lastingPause, active: endlessWait }[state];
  const stall = stallOf(program, subscription, source);
  if (!stall) return [];
  const related = [
    ...relate(program, site, 'It was listened to here'),
    ...createdHere(program, source),
  ];
  const subjects = { subscriptions: [subscription], streams: sources };
  const verdicts = conclude(stall, proof, { related, ...subjects });
  if (!guessed || verdicts.length === 0) return verdicts;
  // One wait is the whole evidence, so its line must be certain.
  const message =
    'A wait never ends, but no stack was taken for it, so this line is a guess. ' +
    'Check that its source is closed, or run a smaller part of the program.';
  return [{ kind: 'doubt', site: stall.site, message, ...subjects }];
}

/** With no site, the call may be a dependency's own, and nothing shows that the program waits. */
function conclude(
  { site, uses, summary, advice }: Stall,
  { certainty, text }: Proof,
  rest: Pick<Suspicion, 'related' | 'subscriptions' | 'streams'>,
): (Suspicion | Doubt)[] {
  if (!site) return [];
  if (uses && site.use === 'unknown') {
    const message =
      'This call never finishes, but its source could not be read, so it is not known whether the ' +
      'program waits for it. Check that, or keep the source file beside the program.';
    return [{ kind: 'doubt', site, message, ...rest }];
  }
  if (uses && !uses.includes(site.use)) return [];
  return [
    { kind: 'stalled', certainty, site, summary, advice, evidence: [text], count: 1, ...rest },
  ];
}

function nameOf(program: Program, source: StreamState | undefined): string {
  return source ? streamName(program, source) : 'its source';
}

function hungCancel(program: Program, { record }: SubscriptionState, source?: StreamState): Stall {
  const name = nameOf(program, source);
  return {
    site: program.siteOf(record.waits ? record.site : record.stateSite),
    uses: record.waits ? ['awaited', 'kept'] : ['awaited'],
    summary: `This waits for a cancel that never finishes: ${name} does not complete its clean-up.`,
    advice:
      'A generator notices a cancel only at a yield. ' +
      'Do not let it, or onCancel, wait for something that may never come.',
  };
}

function lastingPause(
  program: Program,
  subscription: SubscriptionState,
  source?: StreamState,
): Stall | undefined {
  const { waits, feeds, site, stateSite } = subscription.record;
  // An operator or a loop pauses for a reason of its own, which is reported where it lies.
  if (waits || feeds !== undefined || stateSite === undefined) return undefined;
  const pending = pendingOf(subscription);
  const lost = `, and ${counted(pending, 'event')} of ${nameOf(program, source)} can never be delivered`;
  return {
    site: program.siteOf(stateSite) ?? program.siteOf(site),
    summary: `This pause is never resumed${pending > 0 ? lost : ''}.`,
    advice: 'Pauses count: call resume() once for each, or cancel the subscription.',
  };
}

function endlessWait(
  program: Program,
  { record }: SubscriptionState,
  source?: StreamState,
): Stall | undefined {
  const { waits, method, topic } = record;
  const site = program.siteOf(record.site);
  // A dependency may wait for ends of its own, behind a call that has returned.
  if (!waits || site?.indirect) return undefined;
  const name = nameOf(program, source);
  if (waits === 'event') {
    const event = topic ? `'${topic}'` : 'an event';
    return {
      site,
      uses: ['awaited'],
      summary: `${method} waits for ${event} from ${name}, which never comes.`,
      advice: 'Send the event, end the stream, or add a time-out.',
    };
  }
  const { end = 'End it' } = program.apiOf(source?.record.api ?? record.api).advice;
  return {
    site,
    // An iterator that is kept may be read only in part.
    uses: ITERATIONS.includes(method) ? ['awaited'] : ['awaited', 'kept'],
    summary: `${method} waits for the end of ${name}, which never comes.`,
    advice: `${end} after the last event, on every path.`,
  };
}

function unheardClose(
  program: Program,
  links: Links,
  stream: StreamState,
  proof: Proof,
): (Suspicion | Doubt)[] {
  const site = program.siteOf(stream.record.closeSite);
  if (!site) return [];
  const listeners = links.listenersOf(stream.record.id);
  const isHeard = listeners.length > 0;
  const why = isHeard ? 'its listener is paused' : 'nobody ever listened';
  const stall: Stall = {
    site,
    uses: ['awaited'],
    summary:
      `${capital(streamName(program, stream))} never finishes closing: ` +
      `close() waits until a listener has had the last event, and ${why}.`,
    advice: `${isHeard ? 'Resume the listener' : 'Listen to it first'}, or do not await close().`,
  };
  const related = createdHere(program, stream);
  return conclude(stall, proof, { related, subscriptions: listeners, streams: [stream] });
}
