// What the release of a set of subscriptions would free, by the marks that the agent has set.
import { MARKS_PROPERTY, type MarkRole } from '../../instrumentation/protocol/heap';
import { addTo, getOrAdd } from '../groups';
import { ROOT, type EdgeFilter, type Heap } from './heap';

/** From an emitter to the handler of a `once` there are this many edges. */
const MAX_HOLDER_STEPS = 7;
const MAX_PATH_NAMES = 6;
/** These edges lead to code and to variables, which a release does not change. */
const BEYOND_HOLDER = new Set(['__proto__', 'map', 'context', '_idlePrev', '_idleNext']);

export interface Measurement {
  /** How many of the subscriptions were there when the snapshot was taken. */
  count: number;
  bytes: number;
  /** The last variables and properties on the shortest way to the first of them. */
  path: string[];
}

export class MarkedHeap {
  /** The program's clock, when the snapshot was taken. */
  readonly time: number = 0;
  private readonly marks = new Map<string, number[]>();
  /** The marks hold all that they mark, so no walk may pass them, nor the agent's state. */
  private readonly agents = new Set<number>();

  constructor(private readonly heap: Heap) {
    for (const [name, node] of heap.propertiesUnder(MARKS_PROPERTY)) {
      const [role, id] = name.split(' ');
      if (name === MARKS_PROPERTY || role === 'agent') this.agents.add(node);
      else if (role === 'time') this.time = Number(id);
      else addTo(this.marks, `${role} ${id}`, node);
    }
  }

  /** They are measured as a whole, so what they share among themselves counts, and counts once. */
  measure(subscriptions: readonly number[], sources: readonly number[]): Measurement | undefined {
    const { heap, agents } = this;
    const present = subscriptions.filter((id) => this.marked('held', id).length > 0);
    if (present.length === 0) return undefined;

    // At a program's end, nothing may hold its sources any more. They count as held all the same.
    const roots = [ROOT, ...sources.flatMap((id) => this.marked('stream', id))];
    const mayTake: EdgeFilter = (_edge, _from, to) => !agents.has(to);
    const steps = new Int32Array(heap.nodeCount * 2).fill(-1);
    const note = (edge: number, from: number, to: number): void => steps.set([edge, from], to * 2);
    heap.reach([ROOT], mayTake, note);
    const before = heap.reach(roots, mayTake);
    const isCut = this.releaseOf(present);
    const after = heap.reach(roots, (edge, from, to) => !agents.has(to) && !isCut(edge, from, to));

    let bytes = 0;
    for (let node = 0; node < heap.nodeCount; node++) {
      if (before[node] && !after[node]) bytes += heap.sizeOf(node);
    }
    const first = this.marked('held', present[0] ?? 0)[0] ?? ROOT;
    return { count: present.length, bytes, path: this.pathTo(first, steps) };
  }

  private marked(role: MarkRole, id: number): number[] {
    return this.marks.get(`${role} ${id}`) ?? [];
  }

  /** Says whether the release of these subscriptions would take an edge away. */
  private releaseOf(subscriptions: readonly number[]): EdgeFilter {
    const gone = new Set<number>();
    const heldByHolder = new Map<number, Set<number>>();
    for (const id of subscriptions) {
      const [holder] = this.marked('holder', id);
      const released =
        holder === undefined ? gone : getOrAdd(heldByHolder, holder, () => new Set());
      for (const node of this.marked('held', id)) released.add(node);
    }
    const cuts = [...heldByHolder].flatMap(([holder, held]) => this.edgesWithin(holder, held));
    const cutEdges = new Set(cuts);
    return (edge, _from, to) => gone.has(to) || cutEdges.has(edge);
  }

  /** The edges by which a holder's own tables lead to what it holds. */
  private edgesWithin(holder: number, held: Set<number>): number[] {
    const { heap } = this;
    const found: number[] = [];
    const depths = new Map([[holder, 0]]);
    for (const [node, depth] of depths) {
      if (depth === MAX_HOLDER_STEPS) break;
      heap.forEachEdge(node, (edge, to) => {
        if (BEYOND_HOLDER.has(heap.nameOfEdge(edge)) || this.agents.has(to)) return;
        if (held.has(to)) found.push(edge);
        else if (!depths.has(to)) depths.set(to, depth + 1);
      });
    }
    return found;
  }

  /** `steps` has, for each node, the edge and the node by which it was reached. */
  private pathTo(target: number, steps: Int32Array): string[] {
    const names: string[] = [];
    for (let node = target; names.length < MAX_PATH_NAMES;) {
      const [edge = -1, from = ROOT] = steps.subarray(node * 2, node * 2 + 2);
      if (edge < 0) break;
      const type = this.heap.typeOfEdge(edge);
      if (type === 'property' || type === 'context') names.unshift(this.heap.nameOfEdge(edge));
      // A variable is a name that the user knows, and what holds its scope seldom is.
      if (type === 'context') break;
      node = from;
    }
    return names;
  }
}
