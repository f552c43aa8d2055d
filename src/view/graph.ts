import type {
  ApiId,
  Stage,
  SubscriptionRecord,
  Tally,
} from '../../instrumentation/protocol/telemetry';
import type { Verdict } from '../findings/verdict';
import { ownName } from '../findings/words';
import { getOrAdd } from '../groups';
import {
  lineOf,
  pendingOf,
  shapeKey,
  type Past,
  type Program,
  type Shape,
  type StreamState,
  type SubscriptionState,
} from '../model/program';
import { locationKey } from '../source/location';
import { STATES, titleOf } from './labels';
import type { GraphNode, ProgramView, State } from './snapshot';

/** The kinds of finding whose subscriptions are drawn as leaked. */
const LEAKS = new Set<string | undefined>(['pile-up', 'outlived-owner', 'orphaned-source']);
/** A label may hold an id, so a line has nodes for only this many, and one more for the rest. */
const MAX_LABELS = 20;
const OTHERS = 'other labels';

type Streams = ReadonlyMap<number, StreamState>;

/** The nodes that one shape of subscription passes. */
interface Route {
  readonly listener: GraphNode;
  readonly nodes: ReadonlySet<GraphNode>;
}

function stateOfNode({ finding, role, counts }: GraphNode): State {
  if (LEAKS.has(finding)) return 'leaked';
  // A source is not at fault for one listener's leak while it serves others.
  if (role === 'source' && counts.active > 0) return 'active';
  return STATES.find((state) => counts[state] > 0) ?? 'active';
}

function addEvents(node: GraphNode, events: number | undefined): void {
  if (events !== undefined) node.events = (node.events ?? 0) + events;
}

/** Folds a program's subscriptions into one node for each line. */
export class Graph {
  private readonly nodes = new Map<string, GraphNode>();
  /** The nodes that each one leads to. */
  private readonly edges = new Map<GraphNode, Set<GraphNode>>();
  private readonly sourceNodes = new Map<StreamState, GraphNode>();
  /** The keys of the sources that each listener hears. */
  private readonly sourceKeys = new Map<GraphNode, Set<string>>();
  private readonly labelsByLine = new Map<string, Set<string>>();
  /** Shapes that differ only in sources of one node share a route, which is worked out once. */
  private readonly routes = new Map<string, Route>();
  private readonly routesByShape = new Map<Shape, Route>();
  private readonly routesByListener = new Map<GraphNode, Route>();

  constructor(
    private readonly program: Program,
    private readonly blamed: Verdict['blamed'],
  ) {}

  build(): Pick<ProgramView, 'nodes' | 'edges'> {
    const { shapes, tallies, streams } = this.program;
    const liveRoutes = new Map<string, Route>();
    for (const shape of shapes.values()) liveRoutes.set(lineOf(shape.record), this.addLive(shape));
    for (const [subject, finding] of this.blamed) {
      if ('shape' in subject) this.addBlamed(subject, finding);
    }
    for (const holder of this.program.holders) {
      if ('shape' in holder) this.routeOfShape(holder.shape).listener.pending += pendingOf(holder);
    }
    for (const tally of tallies.values()) {
      this.addEnded(tally);
      this.addUnlisted(tally, liveRoutes.get(lineOf(tally)));
    }
    for (const stream of streams.values()) {
      if (stream.record.buffer || this.blamed.has(stream)) this.sourceNode(stream);
    }
    const left = this.addWidest();
    for (const node of this.nodes.values()) {
      const { leaked, paused, active } = node.counts;
      node.sources = [...(this.sourceKeys.get(node) ?? [])];
      node.live = leaked + paused + active;
      node.state = left.has(node) ? 'done' : stateOfNode(node);
    }
    const edges: ProgramView['edges'] = [];
    for (const [from, next] of this.edges) {
      for (const to of next) edges.push([from.key, to.key]);
    }
    return { nodes: [...this.nodes.values()], edges };
  }

  /** The live subscriptions that end in a node, or pass through it. */
  subscriptionsAt(key: string): SubscriptionState[] {
    return [...this.program.shapes.values()]
      .filter((shape) => this.isOn(this.routeOfShape(shape), key))
      .flatMap(({ members }) => [...members]);
  }

  /** Whether a subscription that has ended is drawn through a node. */
  passed(past: Past, key: string): boolean {
    return this.isOn(this.routeOfShape(past.subscription.shape, past.streams), key);
  }

  streamsAt(key: string): StreamState[] {
    return [...this.sourceNodes].filter(([, node]) => node.key === key).map(([stream]) => stream);
  }

  private isOn({ listener, nodes }: Route, key: string): boolean {
    return listener.key === key || nodes.has(this.nodes.get(key) as GraphNode);
  }

  private addLive(shape: Shape): Route {
    const route = this.routeOfShape(shape);
    const { listener, nodes } = route;
    const { members, sums } = shape;
    const [first] = members;
    listener.note ??= first?.record.owner?.name;
    listener.guessed += sums.guessed;
    addEvents(listener, sums.events);
    for (const { counts } of nodes) {
      counts.paused += sums.paused;
      counts.active += members.size - sums.paused;
    }
    return route;
  }

  /** The verdict may be older than the model, so the subscription may have ended since. */
  private addBlamed(subscription: SubscriptionState, finding: string): void {
    const { shape, record } = subscription;
    if (!shape.members.has(subscription)) return;
    const { listener, nodes } = this.routeOfShape(shape);
    listener.finding ??= finding;
    if (!LEAKS.has(finding)) return;
    for (const { counts } of nodes) {
      counts[record.state === 'paused' ? 'paused' : 'active']--;
      counts.leaked++;
    }
  }

  /**
   * An inner stream, as of a `switchMap`, comes and goes many times a second. It stays drawn, so
   * that the layout holds still. Returns the nodes that nothing else leads through.
   */
  private addWidest(): Set<GraphNode> {
    const drawnBefore = this.nodes.size;
    for (const { shape, streams } of this.program.widest.values())
      this.routeOfShape(shape, streams);
    return new Set([...this.nodes.values()].slice(drawnBefore));
  }

  /** A line's ended subscriptions are drawn along the route of the last one. */
  private addEnded(tally: Tally): void {
    const past = this.program.past.get(lineOf(tally));
    const { nodes } = past
      ? this.routeOfShape(past.subscription.shape, past.streams)
      : this.routeOfBrief(tally);
    for (const { counts } of nodes) {
      counts.cancelled += tally.cancelled;
      counts.errored += tally.errored;
      counts.done += tally.done + tally.collected;
    }
  }

  /** Those that all ended too soon for a record are taken to be like the others of their line. */
  private routeOfBrief({ method, site, api }: Tally): Route {
    const listener = this.node('listener', method, site, api);
    return this.routesByListener.get(listener) ?? { listener, nodes: new Set([listener]) };
  }

  /**
   * Subscriptions that are only counted so far are taken to be like the listed ones of their line.
   */
  private addUnlisted({ unlisted = 0 }: Tally, route: Route | undefined): void {
    if (!route) return;
    const state = LEAKS.has(route.listener.finding) ? 'leaked' : 'active';
    for (const { counts } of route.nodes) counts[state] += unlisted;
  }

  private routeOfShape(shape: Shape, streams: Streams = this.program.streams): Route {
    return getOrAdd(this.routesByShape, shape, () => {
      const key = shapeKey(shape.record, (stream) => this.sourceWithId(stream, streams)?.key);
      return getOrAdd(this.routes, key, () => this.drawRoute(shape.record, streams));
    });
  }

  private drawRoute(record: SubscriptionRecord, streams: Streams): Route {
    const fed = this.sourceWithId(record.feeds, streams);
    const destination = this.sourceWithId(record.into, streams);
    // An operator's own subscription is drawn as the stream that it feeds.
    const fedType = this.program.streams.get(record.feeds ?? 0)?.record.type;
    const isOperator = fed !== undefined && fedType === record.method;
    const listener = isOperator ? fed : this.listenerNode(record);
    const nodes = new Set(isOperator ? [] : [listener]);
    for (const { stream, stages } of record.inputs) {
      const source = this.sourceWithId(stream, streams);
      const way = stages.map((stage, at) => this.stageNode(stage, record, stages.slice(at + 1)));
      if (source) {
        way.unshift(source);
        getOrAdd(this.sourceKeys, listener, () => new Set()).add(source.key);
      }
      way.forEach((node, index) => {
        nodes.add(node);
        this.connect(node, way[index + 1] ?? listener);
      });
    }
    if (fed) this.connect(listener, fed);
    if (destination) this.connect(listener, destination);
    const route = { listener, nodes };
    this.routesByListener.set(listener, route);
    return route;
  }

  private listenerNode(record: SubscriptionRecord): GraphNode {
    const node = this.node('listener', record.method, record.site, record.api);
    node.title = titleOf(record);
    return node;
  }

  /** `streams` are those of an ended subscription, which the program may have forgotten. */
  private sourceWithId(id: number | undefined, streams: Streams): GraphNode | undefined {
    if (id === undefined) return undefined;
    const stream = streams.get(id) ?? this.program.streams.get(id);
    return stream && this.sourceNode(stream);
  }

  private sourceNode(stream: StreamState): GraphNode {
    return getOrAdd(this.sourceNodes, stream, () => this.addSource(stream));
  }

  private addSource(stream: StreamState): GraphNode {
    const { type, site, api, events, label, detail } = stream.record;
    const isApart = label === undefined || this.hasRoomFor(label, `${type} ${site}`);
    const node = this.node('source', type, site, api, isApart ? label : OTHERS);
    node.title = isApart ? (ownName(this.program, stream) ?? type) : OTHERS;
    node.note = detail ?? (node.title === type ? undefined : type);
    node.finding ??= this.blamed.get(stream);
    node.pending += pendingOf(stream);
    addEvents(node, events);
    return node;
  }

  private hasRoomFor(label: string, line: string): boolean {
    const labels = getOrAdd(this.labelsByLine, line, () => new Set());
    if (labels.size < MAX_LABELS) labels.add(label);
    return labels.has(label);
  }

  /**
   * An operator whose line is unknown is told apart by its listener, and its distance from it. One
   * that a single call applies twice is told apart by how often it comes again.
   */
  private stageNode({ name, site }: Stage, record: SubscriptionRecord, later: Stage[]): GraphNode {
    if (!this.program.sites.has(site)) {
      return this.node('stage', name, record.site, record.api, String(later.length + 1));
    }
    const repeats = later.filter((each) => each.name === name && each.site === site).length;
    return this.node('stage', name, site, record.api, repeats > 0 ? `before ${repeats}` : '');
  }

  private node(
    role: GraphNode['role'],
    title: string,
    site: number,
    api: ApiId,
    variant = '',
  ): GraphNode {
    const { location, excerpt } = this.program.siteOf(site) ?? {};
    const key = `${role} ${title} ${location ? locationKey(location) : ''} ${variant}`;
    return getOrAdd(this.nodes, key, () => ({
      key,
      role,
      title,
      note: undefined,
      api,
      location,
      excerpt,
      state: 'active',
      counts: { leaked: 0, paused: 0, active: 0, errored: 0, cancelled: 0, done: 0 },
      live: 0,
      guessed: 0,
      events: undefined,
      pending: 0,
      finding: undefined,
      sources: [],
    }));
  }

  private connect(from: GraphNode, to: GraphNode): void {
    if (from !== to) getOrAdd(this.edges, from, () => new Set()).add(to);
  }
}
