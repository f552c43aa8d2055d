import type { Heap } from './heap';

export type EdgeFilter = (edge: number, from: number, to: number) => boolean;

export interface Step {
  readonly edge: number;
  readonly from: number;
  readonly to: number;
}

const UNREACHED = -1;
const START = -2;

/** A breadth-first walk of a heap, which remembers the shortest way to each node. */
export class Walk {
  private readonly edges: Int32Array;
  private readonly parents: Int32Array;
  private readonly queue: Uint32Array;
  private length = 0;

  constructor(
    private readonly heap: Heap,
    private readonly mayTake: EdgeFilter = () => true,
  ) {
    this.edges = new Int32Array(heap.nodeCount);
    this.parents = new Int32Array(heap.nodeCount).fill(UNREACHED);
    this.queue = new Uint32Array(heap.nodeCount);
  }

  /** What has been reached, nearest first. */
  get nodes(): Uint32Array {
    return this.queue.subarray(0, this.length);
  }

  has(node: number): boolean {
    return this.parents[node] !== UNREACHED;
  }

  /** Goes on from more roots. What has been reached keeps its way. */
  from(roots: Iterable<number>, maxSteps = Infinity): this {
    let done = this.length;
    for (const root of roots) {
      if (!this.has(root)) this.add(root, START, 0);
    }
    for (let steps = 0; steps < maxSteps && done < this.length; steps++) {
      const level = this.queue.subarray(done, this.length);
      done = this.length;
      for (const node of level) this.leave(node);
    }
    return this;
  }

  /** The steps from a root to a node. */
  wayTo(node: number): Step[] {
    const way: Step[] = [];
    for (let to = node; (this.parents[to] ?? START) >= 0;) {
      const from = this.parents[to] ?? START;
      way.push({ edge: this.edges[to] ?? 0, from, to });
      to = from;
    }
    return way.reverse();
  }

  private leave(from: number): void {
    this.heap.forEachEdge(from, (edge, to) => {
      if (!this.has(to) && this.mayTake(edge, from, to)) this.add(to, from, edge);
    });
  }

  private add(node: number, parent: number, edge: number): void {
    this.parents[node] = parent;
    this.edges[node] = edge;
    this.queue[this.length] = node;
    this.length++;
  }
}
