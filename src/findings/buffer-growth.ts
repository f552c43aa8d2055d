import type { BufferReading } from '../../instrumentation/protocol/telemetry';
import type { BufferHistory } from '../model/buffer';
import type { Api } from '../model/descriptions';
import type { ResolvedSite } from '../model/events';
import type { Program, StreamState, SubscriptionState } from '../model/program';
import { relate, type Check, type Suspicion } from './finding';
import { keepsClimbing } from './timing';
import { bytes, counted, duration } from './units';
import { createdHere, streamName } from './words';

/** Smaller buffers do no harm, whichever way they go. */
const MIN_EVENTS = 100;
const MIN_BYTES = 256 * 1024;

/** A buffer that has drained counts only if it held this many times as much. */
const PAST_FACTOR = 10;

type Growth = Pick<BufferHistory, 'reading' | 'depth' | 'climb'> & { readonly isPast?: boolean };
type Reason = BufferReading['reason'];

const CAUSES: Partial<Record<Reason, string>> = {
  'no-listener': 'nobody listens',
  paused: 'its listener is paused',
  'slow-consumer': 'they are added faster than they are consumed',
  'ignored-back-pressure': 'the producer goes on although the stream is full',
  replay: 'it keeps every value for later listeners',
  'unread-branch': 'this branch of the tee is not read',
  operator: 'they come in faster than the operator lets them out',
};

/** These buffers are mended where they are made. Any other is mended where it is filled. */
const MENDED_WHERE_MADE: readonly Reason[] = ['operator', 'unread-branch', 'replay'];

export const bufferGrowth: Check = (program, links) => {
  const found: Suspicion[] = [];
  for (const holder of program.holders) {
    for (const history of holder.buffers) {
      const buffer = isGrowing(history, program.time) ? history : pastOverflow(history);
      if (!buffer) continue;
      if ('shape' in holder) {
        found.push(describe(program, buffer, links.sourcesOf(holder), holder));
        continue;
      }
      const isFinishedReplay = holder.record.closed && buffer.reading.reason === 'replay';
      if (!isFinishedReplay) found.push(describe(program, buffer, [holder], undefined));
    }
  }
  return found.sort((a, b) => b.count - a.count);
};

/** A producer that has ignored back-pressure for long is at fault, although the buffer has drained since. */
function pastOverflow({ climb, reading, highest }: BufferHistory): Growth | undefined {
  const past = highest && highest.climb.peak > climb.peak ? highest : { climb, reading };
  const growth = { ...past, depth: past.climb.peak, isPast: true };
  const isLarge = growth.depth >= (past.reading.unit ? MIN_BYTES : MIN_EVENTS) * PAST_FACTOR;
  const isIgnored = past.reading.reason === 'ignored-back-pressure';
  return isLarge && isIgnored && isGrowing(growth, past.climb.peakAt) ? growth : undefined;
}

function isGrowing(buffer: Growth, now: number): boolean {
  const { limit, isBounded, unit, reason } = buffer.reading;
  return (
    limit === undefined &&
    !isBounded &&
    reason in CAUSES &&
    buffer.depth >= (unit ? MIN_BYTES : MIN_EVENTS) &&
    keepsClimbing(buffer, now)
  );
}

function adviceFor(reason: Reason, { advice }: Api): string {
  const usual = advice.backPressure ?? 'Slow the producer, or give the buffer a limit.';
  switch (reason) {
    case 'no-listener':
      return 'Listen to it, or stop adding until something does.';
    case 'replay':
      return 'Give it a size limit.';
    case 'unread-branch':
      return 'Read both branches, or cancel the one that is not needed.';
    case 'paused':
      return advice.paused ?? usual;
    default:
      return usual;
  }
}

function blamedSite(program: Program, reading: BufferReading): ResolvedSite | undefined {
  const made = program.siteOf(reading.site);
  const filled = program.siteOf(reading.fillSite);
  return MENDED_WHERE_MADE.includes(reading.reason) ? (made ?? filled) : (filled ?? made);
}

function describe(
  program: Program,
  { reading, depth, climb, isPast }: Growth,
  sources: StreamState[],
  subscription: SubscriptionState | undefined,
): Suspicion {
  const [source] = sources;
  const { reason } = reading;
  const consumer = subscription?.record;
  const api = program.apiOf(consumer?.api ?? source?.record.api ?? '');
  const amount = (value: number): string => (reading.unit ? bytes(value) : counted(value, 'event'));
  const holder = reason === 'operator' || !source ? reading.name : streamName(program, source);
  const span = climb.peakAt - climb.since;
  const perSecond = Math.round(((climb.peak - climb.from) * 1000) / span);
  const pauseSite = reason === 'paused' ? consumer?.stateSite : undefined;
  return {
    kind: 'buffer-growth',
    certainty: 'likely',
    site: blamedSite(program, reading) ?? program.siteOf(consumer?.site),
    summary: isPast
      ? `${amount(depth)} piled up in ${holder}: the producer went on although the stream was full.`
      : `${amount(depth)} are waiting in ${holder}, and the buffer keeps growing: ${CAUSES[reason]}.`,
    advice: adviceFor(reason, api),
    evidence: [
      `It grew from ${amount(climb.from)} to ${amount(climb.peak)} in ${duration(span)}, ` +
        `or by ${amount(perSecond)} a second.`,
    ],
    related: [
      ...createdHere(program, source),
      ...relate(program, reading.fillSite, 'It is filled here'),
      ...relate(program, consumer?.site, 'It is consumed here'),
      ...relate(program, pauseSite, 'The listener was paused here'),
    ],
    count: depth,
    subscriptions: subscription ? [subscription] : [],
    streams: sources,
  };
}
