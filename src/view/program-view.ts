import type { BufferReading } from '../../instrumentation/protocol/telemetry';
import type { Verdict } from '../findings/verdict';
import { ownName } from '../findings/words';
import { totalsOf } from '../model/model';
import type { Program, StreamState, SubscriptionState } from '../model/program';
import { locationKey } from '../source/location';
import { Graph } from './graph';
import type { BufferView, ErrorView, ProgramView } from './snapshot';

const REASONS: Record<BufferReading['reason'], string> = {
  'no-listener': 'No listener',
  'paused': 'Listener paused',
  'slow-consumer': 'Waiting for the consumer',
  'ignored-back-pressure': 'Above its high-water mark',
  'replay': 'Kept for replay',
  'unread-branch': 'Branch not read',
  'operator': 'Held by the operator',
  'inner-subscriptions': 'Inner subscriptions',
};

export function programView(program: Program, verdict: Verdict): ProgramView {
  const { id, info, time, exit, isConnected } = program;
  return {
    id,
    name: info.name,
    pid: info.pid,
    status: exit === 'crashed' ? 'crashed' : isConnected && !exit ? 'running' : 'ended',
    time,
    blindSpots: info.blindSpots ?? [],
    totals: totalsOf([program]),
    ...new Graph(program, verdict.blamed).build(),
    buffers: bufferViews(program, verdict),
    errors: errorViews(program),
  };
}

function bufferViews(program: Program, { blamed }: Verdict): BufferView[] {
  const views = new Map<string, BufferView>();
  const add = (holder: StreamState | SubscriptionState): void => {
    for (const { reading, depth, peak, samples } of holder.buffers) {
      const place = program.places.get(reading.site) ?? program.places.get(holder.record.site);
      const key = `${reading.name} ${place ? locationKey(place.location) : ''}`;
      const source = 'inputs' in holder.record ? program.streams.get(holder.record.inputs[0]?.stream ?? 0) : holder as StreamState;
      const known = views.get(key);
      const view: BufferView = known && known.depth >= depth && known.depth + known.peak >= depth + peak ? known : {
        key,
        title: (reading.reason !== 'operator' && source?.record.type === reading.name && ownName(program, source)) || reading.name,
        reason: REASONS[reading.reason],
        location: place?.location,
        unit: reading.unit ?? 'events',
        depth,
        peak,
        limit: reading.limit,
        count: known?.count ?? 0,
        samples: [...samples],
        isGrowing: blamed.get(holder) === 'buffer-growth' && depth > 0,
      };
      view.count++;
      view.peak = Math.max(view.peak, peak, known?.peak ?? 0);
      views.set(key, view);
    }
  };
  for (const holders of [program.streams, program.subscriptions]) for (const holder of holders.values()) add(holder);
  for (const { subscription, ending } of program.past.values()) if (ending !== 'collected') add(subscription);
  return [...views.values()];
}

function errorViews(program: Program): ErrorView[] {
  return [...program.errors].map(([key, { error: { time, chain, thrownAt, stages, site }, count }]) => ({
    key,
    time,
    count,
    chain,
    thrownAt: thrownAt?.location,
    way: [...stages, { name: 'listener', site }].map((stage) => ({ name: stage.name, location: program.places.get(stage.site)?.location })),
  }));
}
