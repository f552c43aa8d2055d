// The chain that keeps each subscription of a node alive.
import type { Input, OwnerRecord } from '../../instrumentation/protocol/telemetry';
import { oldestFirst } from '../findings/piles';
import { duration } from '../findings/units';
import { ownName } from '../findings/words';
import { groupBy } from '../groups';
import type { Links } from '../model/links';
import type { Program, StreamState, SubscriptionState } from '../model/program';
import type { Graph } from './graph';
import type { Alive, Answers } from './questions';

const MAX_ALIVE = 50;
const MAX_HOPS = 12;

type Link = Alive['chain'][number];

export function whyAlive(
  program: Program,
  links: Links,
  graph: Graph,
  node: string,
): Answers['why'] {
  const all = oldestFirst(graph.subscriptionsAt(node));
  const shown = all.slice(0, MAX_ALIVE).map((each) => describe(program, links, each));
  return { total: all.length, shown };
}

function describe(program: Program, links: Links, subscription: SubscriptionState): Alive {
  const { record, lastEventAt } = subscription;
  const { id, madeAt, events, method, topic, site, owner, state } = record;
  const location = program.siteOf(site)?.location;
  const name = topic ? `${method} '${topic}'` : method;
  const chain = wayTo(program, links, subscription, []);
  chain.push({ role: 'listener', name, note: state, location });
  if (owner) chain.push(ownerLink(program, owner, location));
  return {
    id,
    age: program.time - madeAt,
    quietFor: lastEventAt === undefined ? undefined : program.time - lastEventAt,
    events,
    chain,
  };
}

function ownerLink(program: Program, owner: OwnerRecord, fallback: Link['location']): Link {
  const { name, kind, disposal } = owner;
  if (!disposal) return { role: 'owner', name, note: 'not disposed', location: fallback };
  const { ended, releaseWhere } = program.lifetimeKindOf(kind);
  // A lifetime that names a place of its own for releases, as a test does, has no teardown method.
  const ending = releaseWhere === undefined ? `${disposal.method}() was called` : ended;
  const note = `${ending} ${duration(program.time - disposal.time)} ago`;
  return {
    role: 'owner',
    name,
    note,
    location: program.siteOf(disposal.site)?.location ?? fallback,
  };
}

/** From the source that holds a subscription to the last operator before its listener. */
function wayTo(
  program: Program,
  links: Links,
  { record }: SubscriptionState,
  passed: readonly number[],
): Link[] {
  const input = longestLasting(program, record.inputs);
  const stream = input && program.streams.get(input.stream);
  if (!input || !stream) return [];
  const onward = [...passed, input.stream];
  const feeders = [...links.feedersOf(input.stream), ...links.pipesInto(input.stream)];
  // Streams may feed each other in a ring, as a socket and its handler do.
  const feeder = feeders.find(
    (each) => !each.record.inputs.some(({ stream }) => onward.includes(stream)),
  );
  const way = feeder && passed.length < MAX_HOPS ? wayTo(program, links, feeder, onward) : [];
  way.push({
    role: way.length > 0 ? 'operator' : 'source',
    name: ownName(program, stream) ?? stream.record.type,
    note: noteOn(program, stream),
    location: program.siteOf(stream.record.site)?.location,
  });
  const others = record.inputs.filter((other) => other !== input);
  const joining = groupBy(others, (other) => junctionOf(input, other));
  for (const [index, { name, site }] of input.stages.entries()) {
    const note = joinNote(program, joining.get(index) ?? []);
    way.push({ role: 'operator', name, note, location: program.siteOf(site)?.location });
  }
  return way;
}

/** The index of the first stage of `input` that the events of `other` pass too. */
function junctionOf({ stages }: Input, other: Input): number {
  let shared = 0;
  while (shared < stages.length) {
    const own = stages.at(-shared - 1);
    const others = other.stages.at(-shared - 1);
    if (own?.name !== others?.name || own?.site !== others?.site) break;
    shared++;
  }
  return stages.length - shared;
}

function joinNote(program: Program, inputs: Input[]): string | undefined {
  const streams = inputs.flatMap(({ stream }) => program.streams.get(stream) ?? []);
  const names = [...new Set(streams.map((each) => ownName(program, each) ?? each.record.type))];
  if (names.length === 0) return undefined;
  return `which ${names.join(', ')} ${names.length === 1 ? 'joins' : 'join'}`;
}

function longestLasting(program: Program, inputs: readonly Input[]): Input | undefined {
  let best: Input | undefined;
  const holders = inputs.filter(({ isNotifier }) => !isNotifier);
  for (const input of holders.length > 0 ? holders : inputs) {
    if (!best || staying(program, input) > staying(program, best)) best = input;
  }
  return best;
}

/** How likely a source is to last. Of two that nothing is known to keep, the older ranks higher. */
function staying(program: Program, { stream }: Input): number {
  const record = program.streams.get(stream)?.record;
  if (!record || record.closed) return -Infinity;
  if (record.timer || record.permanent || program.siteOf(record.site)?.topLevel) return Infinity;
  return -(record.madeAt ?? 0);
}

function noteOn(program: Program, stream: StreamState): string | undefined {
  const { type, site, timer, closed } = stream.record;
  if (closed) return 'closed';
  if (timer) return 'a running timer';
  if (program.siteOf(site)?.topLevel) return `${type}, made at the top level`;
  return ownName(program, stream) ? type : undefined;
}
