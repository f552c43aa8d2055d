import type { BufferReading } from '../../instrumentation/protocol/telemetry';
import type { Verdict } from '../findings/verdict';
import { ownName } from '../findings/words';
import type { BufferHistory } from '../model/buffer';
import type { Program, StreamState, SubscriptionState } from '../model/program';
import { groupBy } from '../groups';
import { locationKey, type Location } from '../source/location';
import type { BufferView } from './snapshot';

const REASONS: Record<BufferReading['reason'], string> = {
  'no-listener': 'No listener',
  paused: 'Listener paused',
  'slow-consumer': 'Waiting for the consumer',
  'ignored-back-pressure': 'Above its high-water mark',
  replay: 'Kept for replay',
  'unread-branch': 'Branch not read',
  operator: 'Held by the operator',
  'inner-subscriptions': 'Inner subscriptions',
};

interface HeldBuffer {
  readonly holder: StreamState | SubscriptionState;
  readonly history: BufferHistory;
  readonly location: Location | undefined;
}

/** One row for all the buffers of a line. */
export function bufferViews(program: Program, { blamed }: Verdict): BufferView[] {
  const ended = [...program.past.values()]
    .filter(({ ending }) => ending !== 'collected')
    .map(({ subscription }) => subscription);
  const buffers = [...program.holders, ...ended].flatMap((holder) =>
    holder.buffers.map((history) => {
      const site = program.siteOf(history.reading.site) ?? program.siteOf(holder.record.site);
      return { holder, history, location: site?.location };
    }),
  );
  return [...groupBy(buffers, keyOf)].map(([key, ofLine]) => {
    const fullest = ofLine.reduce(fuller);
    const { holder, history, location } = fullest;
    const { reading, depth, samples } = history;
    return {
      key,
      holder: 'shape' in holder ? 'subscription' : 'stream',
      id: holder.record.id,
      title: titleOf(program, fullest),
      reason: REASONS[reading.reason],
      location,
      unit: reading.unit ?? 'events',
      depth,
      peak: ofLine.reduce((peak, each) => Math.max(peak, each.history.peak), 0),
      isPeakSampled: ofLine.some((each) => each.history.reading.peak === undefined),
      limit: reading.limit,
      count: ofLine.length,
      samples: [...samples],
      isGrowing: blamed.get(holder) === 'buffer-growth' && depth > 0,
    };
  });
}

function keyOf({ history, location }: HeldBuffer): string {
  return `${history.reading.name} ${location ? locationKey(location) : ''}`;
}

/** Of two that are equally full, the one that has been fuller. */
function fuller(a: HeldBuffer, b: HeldBuffer): HeldBuffer {
  const difference = a.history.depth - b.history.depth || a.history.peak - b.history.peak;
  return difference >= 0 ? a : b;
}

/** A source's own buffer goes by the user's name for the source. */
function titleOf(program: Program, { holder, history: { reading } }: HeldBuffer): string {
  const source =
    'shape' in holder ? program.streams.get(holder.record.inputs[0]?.stream ?? 0) : holder;
  if (reading.reason === 'operator' || source?.record.type !== reading.name) return reading.name;
  return ownName(program, source) ?? reading.name;
}
