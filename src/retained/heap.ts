// The graph of a V8 heap snapshot.

interface SnapshotJson {
  snapshot: { meta: { node_fields: string[]; edge_fields: string[]; edge_types: [string[]] } };
  nodes: number[];
  edges: number[];
  strings: string[];
}

export const ROOT = 0;
/** These have an index where the others have a name. */
const INDEXED_EDGES = new Set(['element', 'hidden']);
/** A weak map's value is held by its key. V8 also gives it an edge from the map's table. */
const WEAK_MAP_PAIR = /pair in WeakMap \(table @(\d+)\)$/;
/** Reading a `WeakRef` holds its target until the task ends, and the agent has just read many. */
const KEPT_FOR_THIS_TASK = /weak_?refs_?keep_?during_?job/i;

/** Says whether a walk may take an edge. Nodes and edges are numbered from 0. */
export type EdgeFilter = (edge: number, from: number, to: number) => boolean;

export class Heap {
  readonly nodeCount: number;
  private readonly json: SnapshotJson;
  private readonly nodeFields: string[];
  private readonly edgeFields: string[];
  /** Each node's edges end where the next node's begin. */
  private readonly firstEdges: Uint32Array;
  private readonly targets: Uint32Array;
  private readonly isStrong: Uint8Array;

  constructor(text: string) {
    this.json = JSON.parse(text) as SnapshotJson;
    this.nodeFields = this.json.snapshot.meta.node_fields;
    this.edgeFields = this.json.snapshot.meta.edge_fields;
    this.nodeCount = this.json.nodes.length / this.nodeFields.length;
    const edgeCount = this.json.edges.length / this.edgeFields.length;
    this.firstEdges = new Uint32Array(this.nodeCount + 1);
    this.targets = new Uint32Array(edgeCount);
    this.isStrong = new Uint8Array(edgeCount);
    let edge = 0;
    for (let node = 0; node < this.nodeCount; node++) {
      const end = edge + this.nodeField(node, 'edge_count');
      for (; edge < end; edge++) {
        this.targets[edge] = this.edgeField(edge, 'to_node') / this.nodeFields.length;
        this.isStrong[edge] = Number(this.holds(node, edge));
      }
      this.firstEdges[node + 1] = end;
    }
  }

  sizeOf(node: number): number {
    return this.nodeField(node, 'self_size');
  }

  nameOf(node: number): string {
    return this.json.strings[this.nodeField(node, 'name')] ?? '';
  }

  typeOfEdge(edge: number): string {
    return this.json.snapshot.meta.edge_types[0][this.edgeField(edge, 'type')] ?? '';
  }

  nameOfEdge(edge: number): string {
    if (INDEXED_EDGES.has(this.typeOfEdge(edge))) return '';
    return this.json.strings[this.edgeField(edge, 'name_or_index')] ?? '';
  }

  /** Calls back for each edge of a node that keeps its target alive. */
  forEachEdge(node: number, visit: (edge: number, to: number) => void): void {
    const end = this.firstEdges[node + 1] ?? 0;
    for (let edge = this.firstEdges[node] ?? 0; edge < end; edge++) {
      if (this.isStrong[edge]) visit(edge, this.targets[edge] ?? ROOT);
    }
  }

  /** The properties of the object that a property of this name holds, and under `name` that object. */
  propertiesUnder(name: string): Map<string, number> {
    const nameIndex = this.json.strings.indexOf(name);
    const properties = new Map<string, number>();
    for (const [edge, target] of this.targets.entries()) {
      if (this.edgeField(edge, 'name_or_index') !== nameIndex) continue;
      if (this.typeOfEdge(edge) !== 'property') continue;
      properties.set(name, target);
      this.forEachEdge(target, (inner, to) => {
        if (this.typeOfEdge(inner) === 'property') properties.set(this.nameOfEdge(inner), to);
      });
    }
    return properties;
  }

  /** Walks breadth first, and gives a 1 for each node that it has reached. */
  reach(
    roots: readonly number[],
    mayTake: EdgeFilter,
    onStep?: (...step: Parameters<EdgeFilter>) => void,
  ): Uint8Array {
    const reached = new Uint8Array(this.nodeCount);
    const queue = [...roots];
    for (const root of roots) reached[root] = 1;
    // An array's iterator also visits what is added on the way.
    for (const from of queue) {
      this.forEachEdge(from, (edge, to) => {
        if (reached[to] || !mayTake(edge, from, to)) return;
        reached[to] = 1;
        queue.push(to);
        onStep?.(edge, from, to);
      });
    }
    return reached;
  }

  private holds(node: number, edge: number): boolean {
    const type = this.typeOfEdge(edge);
    if (type !== 'internal') return type !== 'weak';
    const name = this.nameOfEdge(edge);
    if (KEPT_FOR_THIS_TASK.test(name)) return false;
    const table = WEAK_MAP_PAIR.exec(name)?.[1];
    return table === undefined || Number(table) !== this.nodeField(node, 'id');
  }

  private nodeField(node: number, field: string): number {
    return this.json.nodes[node * this.nodeFields.length + this.nodeFields.indexOf(field)] ?? 0;
  }

  private edgeField(edge: number, field: string): number {
    return this.json.edges[edge * this.edgeFields.length + this.edgeFields.indexOf(field)] ?? 0;
  }
}
