import type { ApiId, Stage, SubscriptionRecord } from '../../instrumentation/protocol/telemetry';
import type { Verdict } from '../findings/verdict';
import { ownName } from '../findings/words';
import {
  lineOf,
  pendingOf,
  shapeKey,
  type Program,
  type Shape,
  type StreamState,
  type SubscriptionState,
} from '../model/program';
import { locationKey } from '../source/location';
import { STATES } from './labels';
import type { GraphNode, ProgramView } from './snapshot';

const LEAKS = new Set(['pile-up', 'outlived-owner', 'orphaned-source']);
/** A label may hold an id, so a line has nodes for only this many, and one more for the rest. */
const MAX_LABELS = 20;
const OTHERS = 'other labels';

/** The nodes that one shape of subscription passes. */
interface Route {
  readonly listener: GraphNode;
  readonly nodes: ReadonlySet<GraphNode>;
}

/** Folds a program's subscriptions into one node for each line. */
export class Graph {
  private readonly nodes = new Map<string, GraphNode>();
  private readonly edges = new Map<string, [string, string]>();
  private readonly sourceNodes = new Map<StreamState, GraphNode>();
  private readonly heard = new Map<GraphNode, Set<string>>();
  private readonly labels = new Map<string, Set<string>>();
  /** Thousands of subscriptions share a few shapes, so each shape is worked out once. */
  private readonly routes = new Map<string, Route>();

  constructor(
    private readonly program: Program,
    private readonly blamed: Verdict['blamed'],
  ) {}

  build(): Pick<ProgramView, 'nodes' | 'edges'> {
    const { program } = this;
    const liveRoutes = new Map<string, Route>();
    for (const shape of program.shapes.values())
      liveRoutes.set(lineOf(shape.record), this.addLive(shape));
    for (const tally of program.tallies.values()) {
      const past = program.past.get(lineOf(tally));
      const route = past && this.routeOf(past.subscription.record, past.streams);
      for (const node of route?.nodes ?? [
        this.node('listener', tally.method, tally.site, tally.api),
      ]) {
        node.counts.cancelled += tally.cancelled;
        node.counts.done += tally.done + tally.errored + tally.collected;
      }
      const live = liveRoutes.get(lineOf(tally));
      for (const node of live?.nodes ?? [])
        node.counts[LEAKS.has(live?.listener.finding ?? '') ? 'leaked' : 'active'] +=
          tally.unlisted ?? 0;
    }
    for (const stream of program.streams.values())
      if (stream.record.buffer || this.blamed.has(stream)) this.sourceNode(stream);
    for (const node of this.nodes.values()) {
      const { leaked, paused, active } = node.counts;
      node.sources = [...(this.heard.get(node) ?? [])];
      node.live = leaked + paused + active;
      const state = STATES.find((each) => node.counts[each] > 0) ?? 'active';
      node.state =
        node.finding && LEAKS.has(node.finding)
          ? 'leaked'
          : node.role === 'source' && active > 0
            ? 'active'
            : state;
    }
    return { nodes: [...this.nodes.values()], edges: [...this.edges.values()] };
  }

  /** The live subscriptions that end in a node, or pass through it. */
  subscriptionsAt(key: string): SubscriptionState[] {
    return [...this.program.shapes.values()].flatMap(({ record, members }) =>
      this.passes(record, this.program.streams, key) ? [...members] : [],
    );
  }

  /** Whether a subscription, live or not, is drawn through a node. */
  passes(
    record: SubscriptionRecord,
    streams: ReadonlyMap<number, StreamState>,
    key: string,
  ): boolean {
    const { listener, nodes } = this.routeOf(record, streams);
    return listener.key === key || nodes.has(this.nodes.get(key) as GraphNode);
  }

  streamsAt(key: string): StreamState[] {
    return [...this.sourceNodes].flatMap(([stream, node]) => (node.key === key ? stream : []));
  }

  private addLive({ record: shape, members }: Shape): Route {
    const route = this.routeOf(shape, this.program.streams);
    const { listener, nodes } = route;
    const counts = { leaked: 0, paused: 0, active: 0 };
    for (const subscription of members) {
      const { record } = subscription;
      const finding = this.blamed.get(subscription);
      counts[
        finding && LEAKS.has(finding) ? 'leaked' : record.state === 'paused' ? 'paused' : 'active'
      ]++;
      listener.finding ??= finding;
      if (record.owner) listener.note ??= record.owner.name;
      if (record.events !== undefined) listener.events = (listener.events ?? 0) + record.events;
      listener.pending += pendingOf(subscription);
    }
    for (const node of nodes)
      for (const state of ['leaked', 'paused', 'active'] as const)
        node.counts[state] += counts[state];
    return route;
  }

  private routeOf(record: SubscriptionRecord, streams: ReadonlyMap<number, StreamState>): Route {
    const sourceOf = (id: number | undefined): GraphNode | undefined => {
      const stream =
        id === undefined ? undefined : (streams.get(id) ?? this.program.streams.get(id));
      return stream && this.sourceNode(stream);
    };
    const fed = sourceOf(record.feeds);
    const destination = sourceOf(record.into);
    const shape = shapeKey(record, (stream) => sourceOf(stream)?.key);
    const known = this.routes.get(shape);
    if (known) return known;

    // An operator's own subscription is drawn as the stream that it feeds.
    const isOperator =
      fed !== undefined &&
      this.program.streams.get(record.feeds ?? 0)?.record.type === record.method;
    const listener = isOperator
      ? fed
      : this.node('listener', record.method, record.site, record.api);
    if (!isOperator)
      listener.title =
        record.label ?? (record.topic ? `${record.method} '${record.topic}'` : record.method);
    const nodes = new Set(isOperator ? [] : [listener]);
    for (const { stream, stages } of record.inputs) {
      const source = sourceOf(stream);
      const way = [
        ...(source ? [source] : []),
        ...stages.map((stage, index) => this.stageNode(stage, record, stages.length - index)),
        listener,
      ];
      way.slice(0, -1).forEach((node, index) => {
        nodes.add(node);
        this.connect(node, way[index + 1] as GraphNode);
      });
      if (source)
        this.heard.set(listener, (this.heard.get(listener) ?? new Set<string>()).add(source.key));
    }
    if (fed && !isOperator) this.connect(listener, fed);
    if (destination) this.connect(listener, destination);
    const route = { listener, nodes };
    this.routes.set(shape, route);
    return route;
  }

  private sourceNode(stream: StreamState): GraphNode {
    let node = this.sourceNodes.get(stream);
    if (node) return node;
    const { type, site, api, events, label, detail } = stream.record;
    const isApart = label === undefined || this.hasRoomFor(label, `${type} ${site}`);
    node = this.node('source', type, site, api, isApart ? label : OTHERS);
    node.title = isApart ? (ownName(this.program, stream) ?? type) : OTHERS;
    node.note = detail ?? (node.title === type ? undefined : type);
    node.finding ??= this.blamed.get(stream);
    node.pending += pendingOf(stream);
    if (events !== undefined) node.events = (node.events ?? 0) + events;
    this.sourceNodes.set(stream, node);
    return node;
  }

  private hasRoomFor(label: string, line: string): boolean {
    const labels = this.labels.get(line) ?? new Set();
    if (labels.size < MAX_LABELS) this.labels.set(line, labels.add(label));
    return labels.has(label);
  }

  /** An operator whose line is unknown is told apart by its listener, and its distance from it. */
  private stageNode(
    { name, site }: Stage,
    record: SubscriptionRecord,
    distance: number,
  ): GraphNode {
    return this.program.sites.has(site)
      ? this.node('stage', name, site, record.api)
      : this.node('stage', name, record.site, record.api, String(distance));
  }

  private node(
    role: GraphNode['role'],
    title: string,
    site: number,
    api: ApiId,
    variant = '',
  ): GraphNode {
    const resolved = this.program.siteOf(site);
    const key = `${role} ${title} ${resolved ? locationKey(resolved.location) : ''} ${variant}`;
    let node = this.nodes.get(key);
    if (!node) {
      const counts = { leaked: 0, paused: 0, active: 0, cancelled: 0, done: 0 };
      this.nodes.set(
        key,
        (node = {
          key,
          role,
          title,
          note: undefined,
          api,
          location: resolved?.location,
          excerpt: resolved?.excerpt,
          state: 'active',
          counts,
          live: 0,
          events: undefined,
          pending: 0,
          finding: undefined,
          sources: [],
        }),
      );
    }
    return node;
  }

  private connect(from: GraphNode, to: GraphNode): void {
    if (from !== to) this.edges.set(`${from.key}\n${to.key}`, [from.key, to.key]);
  }
}
