// What the release of a set of subscriptions would free.
import { ROOT, type Heap, type Parts } from './heap';
import { Walk, type EdgeFilter, type Step } from './walk';

/** From an emitter to the handler of a `once` there are this many edges. */
const MAX_HOLDER_STEPS = 7;
/** From a subscription, through its handler and the scopes around that, to its owner. */
const MAX_OWNER_STEPS = 8;
const MAX_PATH_NAMES = 6;
/** A source may keep its subscriptions in a linked list, which closes up when one is released. */
const LIST_LINK = /^_?(?:next|prev|previous)$/;

/** The subscriptions of one finding. */
export interface Leak {
  readonly subscriptions: number[];
  /** The name of their owners' class. */
  readonly owner: string | undefined;
  /** Those of their sources that count as held, though at a program's end nothing may hold them. */
  readonly sources: number[];
}

export interface Measurement {
  /** How many of the subscriptions were there when the snapshot was taken. */
  count: number;
  bytes: number;
  /** The last variables and properties on the shortest way to them, and then their owner. */
  path: string[];
  /** The way by which their owner would still be kept. */
  otherPath: string[] | undefined;
}

/** Measures the leaks of one snapshot. */
export class Releases {
  private readonly sources: number[];
  private readonly before: Walk;
  /** What the subscriptions of all the leaks hold. */
  private readonly leaked: Set<number>;

  constructor(
    private readonly heap: Heap,
    leaks: readonly Leak[],
  ) {
    const { sources, subscriptions } = heap.marks;
    this.sources = leaks.flatMap((leak) => leak.sources).flatMap((id) => sources.get(id) ?? []);
    const ids = leaks.flatMap((leak) => leak.subscriptions);
    this.leaked = new Set(ids.flatMap((id) => subscriptions.get(id)?.held ?? []));
    this.before = this.walk();
  }

  /** They are measured as a whole, so what they share among themselves counts, and counts once. */
  measure(leak: Leak): Measurement | undefined {
    const { heap, before } = this;
    const present = leak.subscriptions.flatMap((id) => heap.marks.subscriptions.get(id) ?? []);
    const held = present.flatMap((parts) => parts.held).filter((node) => before.has(node));
    if (held.length === 0) return undefined;

    const released = this.withoutShared(present);
    const gone = new Set(released.flatMap((each) => (each.holder === undefined ? each.held : [])));
    const cut = this.edgesOfHolders(released.filter(({ holder }) => holder !== undefined));
    const after = this.walk((edge, from, to) =>
      gone.has(from) ? this.isListLink({ edge, from, to }) : !cut.has(edge),
    );
    let bytes = 0;
    for (const node of before.nodes) {
      if (!after.has(node) || gone.has(node)) bytes += heap.sizeOf(node);
    }

    const owner = this.ownerOf(held, leak.owner);
    const ownerName = owner === undefined ? [] : [heap.classOf(owner)];
    const isOwnerKept = owner !== undefined && after.has(owner) && !gone.has(owner);
    return {
      count: present.length,
      bytes,
      path: [...this.namesOn(before.wayTo(held[0] ?? ROOT)), ...ownerName],
      otherPath: isOwnerKept ? [...this.namesToOwner(after.wayTo(owner)), ...ownerName] : undefined,
    };
  }

  private walk(mayTake?: EdgeFilter): Walk {
    return new Walk(this.heap, mayTake).from([ROOT]).from(this.sources);
  }

  /** A handler that another subscription has too is not let go of. */
  private withoutShared(leaked: Parts[]): Parts[] {
    const own = new Set(leaked);
    const others = [...this.heap.marks.subscriptions.values()].filter((each) => !own.has(each));
    const shared = new Set(others.flatMap(({ held }) => held));
    return leaked.map(({ held, holder }) => ({
      holder,
      held: held.filter((node) => !shared.has(node)),
    }));
  }

  /** The edges by which the holders' own tables lead to what they hold. */
  private edgesOfHolders(released: Parts[]): Set<number> {
    const { heap } = this;
    const held = new Set(released.flatMap((parts) => parts.held));
    const holders = released.flatMap(({ holder }) => holder ?? []);
    const edges = new Set<number>();
    const tables = new Walk(heap, (edge, from, to) => {
      if (!heap.leadsWithin(edge, from)) return false;
      if (held.has(to)) edges.add(edge);
      return !held.has(to);
    });
    tables.from(holders, MAX_HOLDER_STEPS);
    return edges;
  }

  private isListLink({ edge, from, to }: Step): boolean {
    const { heap } = this;
    return LIST_LINK.test(heap.nameOfEdge(edge, from)) && heap.classOf(from) === heap.classOf(to);
  }

  /** The nearest object of the owners' class. */
  private ownerOf(held: number[], name: string | undefined): number | undefined {
    if (!name) return undefined;
    const near = new Walk(this.heap).from(held, MAX_OWNER_STEPS);
    return near.nodes.find((node) => this.heap.classOf(node) === name);
  }

  /** Where another leak's handler is all that keeps an owner, the way to that leak is told. */
  private namesToOwner(way: Step[]): string[] {
    const leak = way.findLastIndex(({ to }) => this.leaked.has(to));
    const named = way.slice(leak + 1).filter(({ edge, from }) => this.heap.nameOfEdge(edge, from));
    return this.namesOn(leak >= 0 && named.length <= 1 ? way.slice(0, leak + 1) : way);
  }

  private namesOn(way: Step[]): string[] {
    const { heap } = this;
    // A variable is a name that the user knows, and what holds its scope seldom is.
    const variable = way.findLastIndex(({ edge, from }) => heap.isVariable(edge, from));
    const rest = way.slice(Math.max(0, variable));
    // What follows the first subscription is within it, or the rest of its source's list.
    const leak = rest.findIndex(({ to }) => this.leaked.has(to));
    const names = rest
      .slice(0, leak < 0 ? undefined : leak + 1)
      .map(({ edge, from }) => heap.nameOfEdge(edge, from))
      .filter((name, index, all) => name !== '' && name !== all[index - 1]);
    return names.slice(-MAX_PATH_NAMES);
  }
}
