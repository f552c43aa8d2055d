// Single subscriptions, where the graph shows only lines.
import { duration } from '../findings/units';
import { ownName } from '../findings/words';
import type { Links } from '../model/links';
import type { Past, Program, SubscriptionState } from '../model/program';
import type { Graph } from './graph';
import type { Alive, Answers, Lifeline } from './questions';

const MAX_ALIVE = 50;
const MAX_LIFELINES = 40;
const MAX_HOPS = 12;

const byAge = (a: SubscriptionState, b: SubscriptionState): number =>
  a.record.madeAt - b.record.madeAt || a.record.id - b.record.id;

/** From the source that holds it to its listener. Of several inputs, it follows the one that is likeliest to last. */
function wayTo(
  program: Program,
  links: Links,
  { record }: SubscriptionState,
  hops: number,
): Alive['chain'] {
  const locationOf = (site: number): Alive['chain'][number]['location'] =>
    program.siteOf(site)?.location;
  const lasting = (id: number): number => {
    const {
      closed,
      timer,
      permanent,
      site = 0,
      madeAt = 0,
    } = program.streams.get(id)?.record ?? { closed: true };
    return closed
      ? -Infinity
      : timer || permanent || program.siteOf(site)?.topLevel
        ? Infinity
        : -madeAt;
  };
  const input = record.inputs.reduce<(typeof record.inputs)[number] | undefined>(
    (best, each) => (best && lasting(best.stream) >= lasting(each.stream) ? best : each),
    undefined,
  );
  const stream = program.streams.get(input?.stream ?? 0);
  if (!input || !stream) return [];
  const [feeder] = hops < MAX_HOPS ? links.feedersOf(input.stream) : [];
  const { type, site, timer, closed } = stream.record;
  const note = closed
    ? 'closed'
    : timer
      ? 'a running timer'
      : program.siteOf(site)?.topLevel
        ? `${type}, made at the top level`
        : ownName(program, stream) && type;
  return [
    ...(feeder ? wayTo(program, links, feeder, hops + 1) : []),
    {
      role: feeder ? 'operator' : 'source',
      name: ownName(program, stream) ?? type,
      note,
      location: locationOf(site),
    },
    ...input.stages.map((stage) => ({
      role: 'operator' as const,
      name: stage.name,
      location: locationOf(stage.site),
    })),
  ];
}

export function whyAlive(
  program: Program,
  links: Links,
  graph: Graph,
  node: string,
): Answers['why'] {
  const all = graph.subscriptionsAt(node).sort(byAge);
  const shown = all.slice(0, MAX_ALIVE).map((subscription): Alive => {
    const {
      record: { id, madeAt, events, method, topic, site, owner, state },
      lastEventAt,
    } = subscription;
    const location = program.siteOf(site)?.location;
    const { disposal } = owner ?? {};
    const owning = owner && {
      role: 'owner' as const,
      name: owner.name,
      note: disposal
        ? `${disposal.method}() was called ${duration(program.time - disposal.time)} ago`
        : 'not disposed',
      location: program.siteOf(disposal?.site)?.location ?? location,
    };
    const chain = [
      ...wayTo(program, links, subscription, 0),
      {
        role: 'listener' as const,
        name: topic ? `${method} '${topic}'` : method,
        note: state,
        location,
      },
      ...(owning ? [owning] : []),
    ];
    return {
      id,
      age: program.time - madeAt,
      quietFor: lastEventAt === undefined ? undefined : program.time - lastEventAt,
      events,
      chain,
    };
  });
  return { total: all.length, shown };
}

/** The newest, of one node or of the whole program. */
export function lifelines(
  program: Program,
  graph: Graph,
  node: string | undefined,
): Answers['lifelines'] {
  const ended = new Map<SubscriptionState, Past>(
    program.lifelines
      .filter(
        ({ subscription, streams }) => !node || graph.passes(subscription.record, streams, node),
      )
      .map((past) => [past.subscription, past]),
  );
  const live = node ? graph.subscriptionsAt(node) : [...program.subscriptions.values()];
  const shown = [...[...ended.keys()].slice(-MAX_LIFELINES), ...live.slice(-MAX_LIFELINES)]
    .sort(byAge)
    .slice(-MAX_LIFELINES)
    .map((subscription): Lifeline => {
      const {
        record: { id, label, method, site, madeAt },
        changes = [],
      } = subscription;
      const past = ended.get(subscription);
      const errors = [...program.errors.values()].filter(
        ({ error }) =>
          error.site === site && error.time >= madeAt && error.time <= (past?.time ?? Infinity),
      );
      const events: Lifeline['events'] = [
        ...changes.map(([time, state]): Lifeline['events'][number] => [
          time,
          state === 'paused' ? 'pause' : state === 'active' ? 'resume' : state,
        ]),
        ...errors.map(({ error }): Lifeline['events'][number] => [error.time, 'error']),
      ];
      events.sort((a, b) => a[0] - b[0]);
      if (past) events.push([past.time, past.ending]);
      return {
        id,
        title: label ?? method,
        location: program.siteOf(site)?.location,
        from: madeAt,
        events,
      };
    });
  return { total: ended.size + live.length, shown };
}
