// Single subscriptions over time, where the graph shows only lines.
import { oldestFirst } from '../findings/piles';
import type { Past, Program, SubscriptionState } from '../model/program';
import type { Graph } from './graph';
import { titleOf } from './labels';
import type { Answers, Lifeline } from './questions';

const MAX_LIFELINES = 40;
/** What a subscription did to come into each state. */
const CHANGES = { paused: 'pause', active: 'resume', cancelling: 'cancelling' } as const;

/** The newest, of one node or of the whole program. */
export function lifelines(
  program: Program,
  graph: Graph,
  node: string | undefined,
): Answers['lifelines'] {
  const live = node ? graph.subscriptionsAt(node) : [...program.subscriptions.values()];
  const pasts = program.lifelines.filter((past) => !node || graph.passed(past, node));
  const ended = new Map(pasts.map((past) => [past.subscription, past]));
  const recent = [...[...ended.keys()].slice(-MAX_LIFELINES), ...live.slice(-MAX_LIFELINES)];
  const shown = oldestFirst(recent)
    .slice(-MAX_LIFELINES)
    .map((subscription) => lifelineOf(program, subscription, ended.get(subscription)));
  return { total: ended.size + live.length, shown };
}

function lifelineOf(
  program: Program,
  { record, changes = [] }: SubscriptionState,
  past: Past | undefined,
): Lifeline {
  const { id, site, madeAt } = record;
  const events: Lifeline['events'] = changes.map(([time, state]) => [time, CHANGES[state]]);
  for (const { error } of program.errors.values()) {
    const isDuringLife = error.time >= madeAt && error.time <= (past?.time ?? Infinity);
    if (error.site === site && isDuringLife) events.push([error.time, 'error']);
  }
  events.sort(([a], [b]) => a - b);
  if (past) events.push([past.time, past.ending]);
  const location = program.siteOf(site)?.location;
  return { id, title: titleOf(record), location, from: madeAt, events };
}
