import type { BufferReading, ApiId } from '../../instrumentation/protocol/telemetry';
import type { BufferHistory } from '../model/buffer';
import type { Program, StreamState, SubscriptionState } from '../model/program';
import { relate, type Check, type Suspicion } from './finding';
import { keepsClimbing } from './timing';
import { bytes, counted, duration } from './units';
import { createdHere, streamName } from './words';

/** Smaller buffers do no harm, whichever way they go. */
const MIN_EVENTS = 100;
const MIN_BYTES = 256 * 1024;

const CAUSES: Partial<Record<BufferReading['reason'], string>> = {
  'no-listener': 'nobody listens',
  paused: 'its listener is paused',
  'slow-consumer': 'they are added faster than they are consumed',
  'ignored-back-pressure': 'the producer goes on although the stream is full',
  replay: 'it keeps every value for later listeners',
  'unread-branch': 'this branch of the tee is not read',
  operator: 'they come in faster than the operator lets them out',
};

function adviceFor({ reason }: BufferReading, api: ApiId): string {
  if (reason === 'no-listener') return 'Listen to it, or stop adding until something does.';
  if (reason === 'replay') return 'Give it a size limit.';
  if (reason === 'unread-branch')
    return 'Read both branches, or cancel the one that is not needed.';
  if (api === 'node-stream')
    return "Stop when write() or push() returns false, and go on at 'drain' or the next read().";
  if (api === 'web-stream')
    return 'Stop while desiredSize is not positive: enqueue in pull(), or await writer.ready.';
  if (api === 'rxjs')
    return 'Slow the source, or use an operator that drops what it cannot keep up with, such as exhaustMap or switchMap.';
  if (reason === 'paused') return 'Resume or cancel the listener, or stop the producer in onPause.';
  return `Stop the producer in onPause and go on in onResume, or write it as a generator${api === 'dart' ? '' : ', or use LimitedStreamController'}.`;
}

function isGrowing(program: Program, buffer: BufferHistory): boolean {
  const { limit, isBounded, unit, reason } = buffer.reading;
  return (
    limit === undefined &&
    !isBounded &&
    reason in CAUSES &&
    buffer.depth >= (unit ? MIN_BYTES : MIN_EVENTS) &&
    keepsClimbing(buffer, program.time)
  );
}

export const bufferGrowth: Check = (program, links) => {
  const found: Suspicion[] = [];
  for (const stream of program.streams.values()) {
    for (const buffer of stream.buffers) {
      const isFinishedReplay = stream.record.closed && buffer.reading.reason === 'replay';
      if (!isFinishedReplay && isGrowing(program, buffer))
        found.push(...describe(program, buffer, [stream], undefined));
    }
  }
  for (const subscription of program.subscriptions.values()) {
    for (const buffer of subscription.buffers) {
      if (isGrowing(program, buffer))
        found.push(...describe(program, buffer, links.sourcesOf(subscription), subscription));
    }
  }
  return found.sort((a, b) => b.count - a.count);
};

function describe(
  program: Program,
  { reading, depth, climb }: BufferHistory,
  sources: StreamState[],
  subscription: SubscriptionState | undefined,
): Suspicion[] {
  const [source] = sources;
  const isOperator = reading.reason === 'operator';
  const sites =
    isOperator || reading.reason === 'unread-branch' || reading.reason === 'replay'
      ? [reading.site, reading.fillSite]
      : [reading.fillSite, reading.site];
  const resolved = [...sites, subscription?.record.site]
    .map((site) => program.siteOf(site))
    .find(Boolean);
  if (!resolved) return [];
  const amount = (value: number): string => (reading.unit ? bytes(value) : counted(value, 'event'));
  const holder = isOperator || !source ? reading.name : streamName(program, source);
  const span = climb.peakAt - climb.since;
  return [
    {
      kind: 'buffer-growth',
      certainty: 'likely',
      site: resolved,
      summary: `${amount(depth)} are waiting in ${holder}, and the buffer keeps growing: ${CAUSES[reading.reason]}.`,
      advice: adviceFor(reading, (subscription ?? source)?.record.api ?? 'streamscope'),
      evidence: [
        `It grew from ${amount(climb.from)} to ${amount(climb.peak)} in ${duration(span)}, or by ${amount(Math.round(((climb.peak - climb.from) * 1000) / span))} a second.`,
      ],
      related: [
        ...createdHere(program, source),
        ...relate(program, reading.fillSite, 'It is filled here'),
        ...relate(program, subscription?.record.site, 'It is consumed here'),
        ...relate(
          program,
          reading.reason === 'paused' ? subscription?.record.stateSite : undefined,
          'The listener was paused here',
        ),
      ],
      count: depth,
      subscriptions: subscription ? [subscription] : [],
      streams: sources,
    },
  ];
}
