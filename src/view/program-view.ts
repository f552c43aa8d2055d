import type { Verdict } from '../findings/verdict';
import { getOrAdd } from '../groups';
import { totalsOf } from '../model/model';
import type { Program } from '../model/program';
import { locationKey } from '../source/location';
import { bufferViews } from './buffers';
import type { Graph } from './graph';
import type { CheckpointView, ErrorView, ProgramView } from './snapshot';

type SurvivingLine = CheckpointView['lines'][number];

export function programView(program: Program, verdict: Verdict, graph: Graph): ProgramView {
  const { id, info, time } = program;
  return {
    id,
    name: info.name,
    pid: info.pid,
    status: statusOf(program),
    time,
    blindSpots: info.blindSpots ?? [],
    totals: totalsOf([program]),
    ...graph.build(),
    buffers: bufferViews(program, verdict),
    errors: errorViews(program),
    checkpoints: checkpointViews(program),
    marbles: [...program.marbles],
    omittedMarbles: program.omittedMarbles,
  };
}

function statusOf({ exit, isRunning }: Program): ProgramView['status'] {
  if (exit === 'crashed') return 'crashed';
  return isRunning ? 'running' : 'ended';
}

/** For each mark, what was made from there to the next mark, or to now, and still lives. */
function checkpointViews(program: Program): CheckpointView[] {
  if (program.marks.length === 0) return [];
  const spans = program.marks.map((time) => ({ time, lines: new Map<string, SurvivingLine>() }));
  for (const shape of program.shapes.values()) {
    const { site, method } = shape.record;
    const location = program.siteOf(site)?.location;
    const key = `${method} ${location && locationKey(location)}`;
    for (const { record } of shape.members) {
      const span = spans.findLast(({ time }) => time <= record.madeAt);
      if (!span) continue;
      const owner = record.owner?.name;
      getOrAdd(span.lines, key, () => ({ method, location, owner, count: 0 })).count++;
    }
  }
  return spans.map(({ time, lines }) => ({
    time,
    lines: [...lines.values()].sort((a, b) => b.count - a.count),
  }));
}

function errorViews(program: Program): ErrorView[] {
  return [...program.errors].map(([key, { error, count }]) => {
    const { time, chain, thrownAt, stages, site } = error;
    const isEmitted = program.apiOf(error.api).has('emits-errors');
    const end = { name: isEmitted ? "no 'error' listener" : 'listener', site };
    const way = [...stages, end].map((stage) => ({
      name: stage.name,
      location: program.siteOf(stage.site)?.location,
    }));
    return { key, time, count, chain, thrownAt: thrownAt?.location, way };
  });
}
