import type { BufferReading } from '../../instrumentation/protocol/telemetry';
import type { Verdict } from '../findings/verdict';
import { ownName } from '../findings/words';
import { totalsOf } from '../model/model';
import type { Program, StreamState, SubscriptionState } from '../model/program';
import { locationKey } from '../source/location';
import type { Graph } from './graph';
import type { BufferView, CheckpointView, ErrorView, ProgramView } from './snapshot';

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

export function programView(program: Program, verdict: Verdict, graph: Graph): ProgramView {
  const { id, info, time, exit, isRunning } = program;
  return {
    id,
    name: info.name,
    pid: info.pid,
    status: exit === 'crashed' ? 'crashed' : isRunning ? 'running' : 'ended',
    time,
    blindSpots: info.blindSpots ?? [],
    totals: totalsOf([program]),
    ...graph.build(),
    buffers: bufferViews(program, verdict),
    errors: errorViews(program),
    checkpoints: checkpointViews(program),
    marbles: [...program.marbles],
  };
}

function bufferViews(program: Program, { blamed }: Verdict): BufferView[] {
  const views = new Map<string, BufferView>();
  const add = (holder: StreamState | SubscriptionState): void => {
    for (const { reading, depth, peak, samples } of holder.buffers) {
      const resolved = program.siteOf(reading.site) ?? program.siteOf(holder.record.site);
      const key = `${reading.name} ${resolved ? locationKey(resolved.location) : ''}`;
      const source =
        'inputs' in holder.record
          ? program.streams.get(holder.record.inputs[0]?.stream ?? 0)
          : (holder as StreamState);
      const known = views.get(key);
      const view: BufferView =
        known && known.depth >= depth && known.depth + known.peak >= depth + peak
          ? known
          : {
              key,
              holder: 'shape' in holder ? 'subscription' : 'stream',
              id: holder.record.id,
              title:
                (reading.reason !== 'operator' &&
                  source?.record.type === reading.name &&
                  ownName(program, source)) ||
                reading.name,
              reason: REASONS[reading.reason],
              location: resolved?.location,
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
  for (const holder of program.holders) add(holder);
  for (const { subscription, ending } of program.past.values())
    if (ending !== 'collected') add(subscription);
  return [...views.values()];
}

/** For each mark, what was made from there to the next mark, or to now, and still lives. */
function checkpointViews(program: Program): CheckpointView[] {
  const { marks } = program;
  const views = marks.map((time) => ({
    time,
    lines: new Map<string, CheckpointView['lines'][number]>(),
  }));
  for (const {
    record: { site, method },
    members,
  } of marks.length > 0 ? program.shapes.values() : []) {
    const location = program.siteOf(site)?.location;
    const key = `${method} ${location && locationKey(location)}`;
    for (const {
      record: { madeAt, owner },
    } of members) {
      const lines = views.findLast(({ time }) => time <= madeAt)?.lines;
      const line = lines?.get(key) ?? { method, location, owner: owner?.name, count: 0 };
      lines?.set(key, line);
      line.count++;
    }
  }
  return views.map(({ time, lines }) => ({
    time,
    lines: [...lines.values()].sort((a, b) => b.count - a.count),
  }));
}

function errorViews(program: Program): ErrorView[] {
  return [...program.errors].map(
    ([
      key,
      {
        error: { time, chain, thrownAt, stages, site },
        count,
      },
    ]) => ({
      key,
      time,
      count,
      chain,
      thrownAt: thrownAt?.location,
      way: [...stages, { name: 'listener', site }].map((stage) => ({
        name: stage.name,
        location: program.siteOf(stage.site)?.location,
      })),
    }),
  );
}
