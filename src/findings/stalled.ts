import type { Links } from '../model/links';
import {
  pendingOf,
  type Program,
  type StreamState,
  type SubscriptionState,
} from '../model/program';
import { relate, type Check, type Suspicion } from './finding';
import { GRACE_MS } from './timing';
import { counted, duration } from './units';
import { capital, createdHere, streamName } from './words';

const DRAINED = 'The program ran out of work, so nothing is left that could end this wait.';
const COLLECTED = 'The wait and its source became garbage, so nothing is left that could end it.';
/** While the program runs, a clean-up that has taken this long is taken to hang. */
const HUNG_CANCEL_MS = 10_000;

/**
 * A long wait proves nothing. A wait is stalled when nothing is left that could end it: the program has
 * run out of work, or the wait and its source have been garbage-collected.
 */
export const stalled: Check = (program, links) => {
  const found: Suspicion[] = [];
  const isDrained = program.exit === 'drained';
  for (const subscription of program.subscriptions.values()) {
    const { state, waits } = subscription.record;
    if (!waits && state === 'active') continue;
    const proof = isDrained ? DRAINED : stuckForLong(program, subscription);
    if (proof) found.push(...examine(program, subscription, links.sourcesOf(subscription), proof));
  }
  for (const { subscription, streams } of program.lostSubscriptions)
    found.push(...examine(program, subscription, [...streams.values()], COLLECTED));
  for (const stream of program.streams.values())
    if (isDrained) found.push(...unheardClose(program, links, stream, DRAINED));
  for (const stream of program.lostStreams)
    found.push(...unheardClose(program, links, stream, COLLECTED));
  return found;
};

function stuckForLong(program: Program, subscription: SubscriptionState): string | undefined {
  const { state, waits } = subscription.record;
  const age = program.time - subscription.stateSince;
  if (state === 'cancelling' && age >= HUNG_CANCEL_MS)
    return `It has been cleaning up for ${duration(age)}.`;
  const isBlocked =
    state === 'cancelling' || (state === 'paused' && !waits && pendingOf(subscription) > 0);
  const isMostOfRun = program.exit !== undefined && age >= Math.max(GRACE_MS, program.time / 2);
  return isBlocked && isMostOfRun
    ? `That was so for the last ${duration(age)}, until the program ended.`
    : undefined;
}

function examine(
  program: Program,
  subscription: SubscriptionState,
  sources: StreamState[],
  proof: string,
): Suspicion[] {
  const { state, waits, awaited, method, site, stateSite, feeds, api, topic, guessed } =
    subscription.record;
  // One wait is the whole evidence, so its line must be certain.
  if (guessed) return [];
  const listenedAt = program.siteOf(site);
  const changedAt = program.siteOf(stateSite);
  const source = sources.findLast(({ record }) => !record.closed) ?? sources[0];
  const name = source ? streamName(program, source) : 'its source';
  const suspect = (resolved: typeof listenedAt, summary: string, advice: string): Suspicion[] =>
    resolved
      ? [
          {
            kind: 'stalled',
            certainty: 'proven',
            site: resolved,
            summary,
            advice,
            evidence: [proof],
            count: 1,
            subscriptions: [subscription],
            streams: sources,
            related: [
              ...relate(program, site, 'It was listened to here'),
              ...createdHere(program, source),
            ],
          },
        ]
      : [];

  if (state === 'cancelling') {
    const isAwaited =
      awaited ?? (waits ? listenedAt?.use !== 'dropped' : changedAt?.use === 'awaited');
    const advice =
      'A generator notices a cancel only at a yield. Do not let it, or onCancel, wait for something that may never come.';
    return isAwaited
      ? suspect(
          waits ? listenedAt : changedAt,
          `This waits for a cancel that never finishes: ${name} does not complete its clean-up.`,
          advice,
        )
      : [];
  }
  if (state === 'paused') {
    // An operator or a loop pauses for a reason of its own, which is reported where it lies.
    if (waits || feeds !== undefined || stateSite === undefined) return [];
    const pending = pendingOf(subscription);
    const behind =
      pending > 0 ? `, and ${counted(pending, 'event')} of ${name} can never be delivered` : '';
    return suspect(
      changedAt ?? listenedAt,
      `This pause is never resumed${behind}.`,
      'Pauses count: call resume() once for each, or cancel the subscription.',
    );
  }

  // A kept iterator may be read only in part, and a dependency may wait for ends of its own behind a call that has returned.
  const isKept =
    listenedAt?.use === 'kept' && waits === 'done' && !['for await', 'await for'].includes(method);
  const isAwaited = awaited ?? (!listenedAt?.indirect && (listenedAt?.use === 'awaited' || isKept));
  if (!waits || !isAwaited) return [];
  if (waits === 'event')
    return suspect(
      listenedAt,
      `${method} waits for ${topic ? `'${topic}'` : 'an event'} from ${name}, which never comes.`,
      'Send the event, end the stream, or add a time-out.',
    );
  const close =
    { rxjs: 'Call complete() on it', 'node-stream': 'Read it, and call end() or push(null) on it' }[
      (source?.record.api ?? api) as string
    ] ?? 'Call close() on it';
  return suspect(
    listenedAt,
    `${method} waits for the end of ${name}, which never comes.`,
    `${close} after the last event, on every path.`,
  );
}

function unheardClose(
  program: Program,
  links: Links,
  stream: StreamState,
  proof: string,
): Suspicion[] {
  const { closeSite, closeAwaited, id } = stream.record;
  const resolved = program.siteOf(closeSite);
  if (!resolved || !(closeAwaited ?? resolved.use === 'awaited')) return [];
  const listeners = links.listenersOf(id);
  const why = listeners.length > 0 ? 'its listener is paused' : 'nobody ever listened';
  return [
    {
      kind: 'stalled',
      certainty: 'proven',
      site: resolved,
      summary: `${capital(streamName(program, stream))} never finishes closing: close() waits until a listener has had the last event, and ${why}.`,
      advice:
        listeners.length > 0
          ? 'Resume the listener, or do not await close().'
          : 'Listen to it first, or do not await close().',
      evidence: [proof],
      related: createdHere(program, stream),
      count: 1,
      subscriptions: listeners,
      streams: [stream],
    },
  ];
}
