// What the release of a set of subscriptions would free.
import { ROOT, type Heap, type Parts } from './heap';
import { Walk, type EdgeFilter, type Step } from './walk';

/** From an emitter to the handler of a `once` there are this many edges. */
const MAX_HOLDER_STEPS = 7;
/** From a subscription, through its handler and the scopes around that, to its owner. */
const MAX_OWNER_STEPS = 8;
const MAX_PATH_NAMES = 6;
/** A source may keep its subscriptions in a linked list, which closes up when one is released. */
const LIST_LINK = /^_?(?:idle)?(?:next|prev|previous)$/i;

/** The subscriptions of one finding. */
export interface Leak {
  readonly subscriptions: number[];
  /** The name of their owners' class. */
  readonly owner: string | undefined;
  /** Furthest upstream first. */
  readonly sources: { id: number; isTopLevel: boolean }[];
}

export interface Measurement {
  /** How many of the subscriptions were there when the snapshot was taken. */
  count: number;
  bytes: number;
  /** What they keep together with other leaks, and only the release of all would free. */
  sharedBytes: number;
  /** The last variables and properties on the shortest way to them, and then their owner. */
  path: string[];
  /** The way by which one of their owners would still be kept. */
  otherPath: string[] | undefined;
}

/** The heap without some subscriptions. */
interface Release {
  readonly after: Walk;
  readonly frees: (node: number) => boolean;
}

/** Measures the leaks of one snapshot. */
export class Releases {
  private readonly sources: number[];
  private readonly before: Walk;
  /** What the subscriptions of all the leaks hold. */
  private readonly leaked: Set<number>;
  private readonly withoutAll: Release;

  constructor(
    private readonly heap: Heap,
    leaks: readonly Leak[],
  ) {
    const all = leaks.flatMap((leak) => this.partsOf(leak));
    this.sources = this.lastingSources(leaks);
    this.leaked = new Set(all.flatMap(({ held }) => held));
    this.before = this.walk();
    this.withoutAll = this.release(all);
  }

  /** They are measured as a whole, so what they share among themselves counts, and counts once. */
  measure(leak: Leak): Measurement | undefined {
    const { heap, before } = this;
    const parts = this.partsOf(leak);
    const held = parts.flatMap((each) => each.held).filter((node) => before.has(node));
    const [first] = held;
    if (first === undefined) return undefined;

    const { after, frees } = this.release(parts);
    const owners = this.ownersOf(held, leak.owner);
    const ownerName = owners.slice(0, 1).map((owner) => heap.classOf(owner));
    const kept = owners.find((owner) => !frees(owner));
    return {
      count: parts.length,
      bytes: this.sizeOf(before.nodes.filter(frees)),
      sharedBytes: this.sizeOf(this.keptByLeaks(held).filter((node) => !frees(node))),
      path: [...this.namesOn(before.wayTo(first)), ...ownerName],
      otherPath:
        kept === undefined ? undefined : [...this.namesToOwner(after.wayTo(kept)), ...ownerName],
    };
  }

  /**
   * At a program's end, nothing may hold its sources any more. Those of the top level count as held
   * all the same, and so do others that no source upstream leads to.
   */
  private lastingSources(leaks: readonly Leak[]): number[] {
    const walk = new Walk(this.heap).from([ROOT]);
    const lasting: number[] = [];
    for (const { id, isTopLevel } of leaks.flatMap((leak) => leak.sources)) {
      const nodes = this.heap.marks.sources.get(id) ?? [];
      lasting.push(...nodes.filter((node) => isTopLevel || !walk.has(node)));
      walk.from(nodes);
    }
    return lasting;
  }

  private partsOf({ subscriptions }: Leak): Parts[] {
    return subscriptions.flatMap((id) => this.heap.marks.subscriptions.get(id) ?? []);
  }

  private sizeOf(nodes: Uint32Array): number {
    return nodes.reduce((sum, node) => sum + this.heap.sizeOf(node), 0);
  }

  /** What has no holder is gone, however it is reached, and leads only along its source's list. */
  private release(parts: Parts[]): Release {
    const released = this.withoutShared(parts);
    const gone = new Set(released.flatMap((each) => (each.holders.length === 0 ? each.held : [])));
    const isDropped = this.dropsOf(released.filter(({ holders }) => holders.length > 0));
    const after = this.walk((edge, from, to) =>
      gone.has(from) ? this.isListLink({ edge, from, to }) : !isDropped(edge, from, to),
    );
    return { after, frees: (node) => !after.has(node) || gone.has(node) };
  }

  /** What these lead to, and nothing but leaks keeps. The other leaks' subscriptions are left out. */
  private keptByLeaks(held: number[]): Uint32Array {
    const { frees } = this.withoutAll;
    const walk = new Walk(this.heap, (_edge, _from, to) => frees(to) && !this.leaked.has(to));
    return walk.from(held.filter(frees)).nodes;
  }

  private walk(mayTake?: EdgeFilter): Walk {
    return new Walk(this.heap, mayTake).from([ROOT]).from(this.sources);
  }

  /** A handler that another subscription has too is not let go of. */
  private withoutShared(leaked: Parts[]): Parts[] {
    const own = new Set(leaked);
    const others = [...this.heap.marks.subscriptions.values()].filter((each) => !own.has(each));
    const shared = new Set(others.flatMap(({ held }) => held));
    return leaked.map(({ held, holders }) => ({
      holders,
      held: held.filter((node) => !shared.has(node)),
    }));
  }

  /** Says whether an edge is one by which the holders' own tables lead to what they hold. */
  private dropsOf(released: Parts[]): EdgeFilter {
    const { heap } = this;
    const held = new Set(released.flatMap((parts) => parts.held));
    const holders = released.flatMap((parts) => parts.holders);
    const edges = new Set<number>();
    const tables = new Walk(heap, (edge, from, to) => {
      if (!heap.leadsWithin(edge, from)) return false;
      if (held.has(to)) edges.add(edge);
      return !held.has(to);
    });
    tables.from(holders, MAX_HOLDER_STEPS);
    return (edge, from, to) => held.has(to) && (edges.has(edge) || heap.isNative(from));
  }

  private isListLink({ edge, from, to }: Step): boolean {
    const { heap } = this;
    return LIST_LINK.test(heap.nameOfEdge(edge, from)) && heap.classOf(from) === heap.classOf(to);
  }

  /** The nearest objects of the owners' class. One that is further away may be a live one. */
  private ownersOf(held: number[], name: string | undefined): number[] {
    if (!name) return [];
    const near = new Walk(this.heap).from(held, MAX_OWNER_STEPS);
    const found = [...near.nodes].filter((node) => this.heap.classOf(node) === name);
    const distances = found.map((node) => near.wayTo(node).length);
    return found.filter((_, index) => distances[index] === distances[0]);
  }

  /** Where another leak's handler is all that keeps an owner, the way to that leak is told. */
  private namesToOwner(way: Step[]): string[] {
    const leak = way.findLastIndex(({ to }) => this.leaked.has(to));
    const named = way.slice(leak + 1).filter(({ edge, from }) => this.heap.nameOfEdge(edge, from));
    return this.namesOn(leak >= 0 && named.length <= 1 ? way.slice(0, leak + 1) : way);
  }

  /** A link of a list says less than what it leads to. */
  private nameOf({ edge, from, to }: Step): string {
    const name = this.heap.nameOfEdge(edge, from);
    return LIST_LINK.test(name) ? this.heap.classOf(to) : name;
  }

  private namesOn(way: Step[]): string[] {
    const { heap } = this;
    // A variable that holds the subscription itself is one of its library's.
    const landmark = way.findLastIndex(
      ({ edge, from, to }) => heap.isLandmark(edge, from) && !this.leaked.has(to),
    );
    const rest = way.slice(Math.max(0, landmark));
    // What follows the first subscription is within it, or the rest of its source's list.
    const leak = rest.findIndex(({ to }) => this.leaked.has(to));
    const names = rest
      .slice(0, leak < 0 ? undefined : leak + 1)
      .map((step) => this.nameOf(step))
      .filter((name, index, all) => name !== '' && name !== all[index - 1]);
    return names.slice(-MAX_PATH_NAMES);
  }
}
