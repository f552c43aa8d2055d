// The heap of Node or of a page, with the marks that the agent has set in it.
import { MARKS_PROPERTY } from '../../instrumentation/protocol/heap';
import { getOrAdd } from '../groups';
import type { Heap, Marks } from './heap';
import { readV8File, type V8File } from './v8-file';

/** These have an index where the others have a name. */
const INDEXED_EDGES = new Set(['element', 'hidden']);
const NAMED_EDGES = new Set(['property', 'context']);
/** The browser's own objects that a user knows, as the start of `<div id="a">` or of `Window / …`. */
const NATIVE_NAME =
  /^(?:<[\w-]+|(?:Window|HTMLDocument|EventListener|DOMTimer|[A-Za-z]+Observer|WebSocket|EventSource|BroadcastChannel)\b)/;
const DOM_NODE = /^(?:<|Window$|HTMLDocument$)/;
/** A weak map's value is held by its key. V8 also gives it an edge from the map's table. */
const WEAK_MAP_PAIR = /pair in WeakMap \(table @(\d+)\)$/;
/** Reading a `WeakRef` holds its target until the task ends, and the agent has just read many. */
const KEPT_FOR_THIS_TASK = /weak_?refs_?keep_?during_?job/i;
/** A browser holds what a page has logged only for a debugger, and the watcher is one. */
const KEPT_FOR_DEBUGGER = 'DevTools console';
/** Angular keeps a number here on an element, and swaps it for an `LContext` only when the agent asks for a view. */
const ANGULAR_CONTEXT = '__ngContext__';
/** These lead to code, to variables and to other timers, which a release does not change. */
const BEYOND_OBJECT = new Set(['__proto__', 'map', 'context', '_idlePrev', '_idleNext']);

/** Gives the function that reads one field of a row. */
function column(table: Uint32Array, fields: string[], field: string): (row: number) => number {
  const offset = fields.indexOf(field);
  return (row) => table[row * fields.length + offset] ?? 0;
}

export class V8Heap implements Heap {
  readonly nodeCount: number;
  readonly marks: Marks = { time: 0, subscriptions: new Map(), sources: new Map() };
  readonly sizeOf: (node: number) => number;
  private readonly file: V8File;
  private readonly node: Record<'type' | 'name' | 'id', (node: number) => number>;
  private readonly edge: Record<'type' | 'name' | 'to', (edge: number) => number>;
  /** Each node's edges end where the next node's begin. */
  private readonly firstEdges: Uint32Array;
  private readonly isStrong: Uint8Array;
  /** The marks hold all that they mark, so no walk may pass them, nor the agent's state. */
  private readonly agents = new Set<number>();

  constructor(contents: Buffer) {
    this.file = readV8File(contents);
    const { header, nodes, edges } = this.file;
    const { node_fields: nodeFields, edge_fields: edgeFields } = header.meta;
    const ofNode = (field: string): ((row: number) => number) => column(nodes, nodeFields, field);
    const ofEdge = (field: string): ((row: number) => number) => column(edges, edgeFields, field);
    const targetOffset = ofEdge('to_node');
    const edgeCountOf = ofNode('edge_count');
    this.nodeCount = header.node_count;
    this.sizeOf = ofNode('self_size');
    this.node = { type: ofNode('type'), name: ofNode('name'), id: ofNode('id') };
    this.edge = {
      type: ofEdge('type'),
      name: ofEdge('name_or_index'),
      to: (edge): number => targetOffset(edge) / nodeFields.length,
    };

    this.firstEdges = new Uint32Array(this.nodeCount + 1);
    this.isStrong = new Uint8Array(header.edge_count);
    let edge = 0;
    for (let node = 0; node < this.nodeCount; node++) {
      const end = edge + edgeCountOf(node);
      for (; edge < end; edge++) this.isStrong[edge] = Number(this.holds(node, edge));
      this.firstEdges[node + 1] = end;
    }
    this.readMarks();
  }

  classOf(node: number): string {
    // A bundler renames a class that refers to itself, with an underscore.
    return this.typeOf(node) === 'object' ? this.nameOf(node).replace(/^_/, '') : '';
  }

  forEachEdge(node: number, visit: (edge: number, to: number) => void): void {
    const end = this.firstEdges[node + 1] ?? 0;
    for (let edge = this.firstEdges[node] ?? 0; edge < end; edge++) {
      const to = this.edge.to(edge);
      if (this.isStrong[edge] && !this.agents.has(to)) visit(edge, to);
    }
  }

  nameOfEdge(edge: number): string {
    const label = this.labelOf(edge);
    const to = this.edge.to(edge);
    const isNamed = NAMED_EDGES.has(this.typeOfEdge(edge)) && !label.startsWith('<symbol');
    if (!isNamed) return this.nativeNameOf(to);
    return label === 'this' ? this.classOf(to) : label;
  }

  isLandmark(edge: number): boolean {
    return this.typeOfEdge(edge) === 'context' || DOM_NODE.test(this.nameOfEdge(edge));
  }

  isNative(node: number): boolean {
    return this.typeOf(node) === 'native';
  }

  leadsWithin(edge: number): boolean {
    return !BEYOND_OBJECT.has(this.labelOf(edge));
  }

  /** An element is named by its tag alone, since its attributes are the program's values. */
  private nativeNameOf(node: number): string {
    const [name = ''] = (this.isNative(node) && NATIVE_NAME.exec(this.nameOf(node))) || [];
    return name.startsWith('<') ? `${name}>` : name;
  }

  private typeOf(node: number): string {
    return this.file.header.meta.node_types[0][this.node.type(node)] ?? '';
  }

  private nameOf(node: number): string {
    return this.file.strings[this.node.name(node)] ?? '';
  }

  private typeOfEdge(edge: number): string {
    return this.file.header.meta.edge_types[0][this.edge.type(edge)] ?? '';
  }

  private labelOf(edge: number): string {
    if (INDEXED_EDGES.has(this.typeOfEdge(edge))) return '';
    return this.file.strings[this.edge.name(edge)] ?? '';
  }

  private holds(node: number, edge: number): boolean {
    const type = this.typeOfEdge(edge);
    const label = this.labelOf(edge);
    if (label === ANGULAR_CONTEXT) return this.nameOf(this.edge.to(edge)) !== 'LContext';
    if (type !== 'internal') return type !== 'weak';
    if (KEPT_FOR_THIS_TASK.test(label) || label.endsWith(KEPT_FOR_DEBUGGER)) return false;
    const table = WEAK_MAP_PAIR.exec(label)?.[1];
    return table === undefined || Number(table) !== this.node.id(node);
  }

  private readMarks(): void {
    const name = this.file.strings.indexOf(MARKS_PROPERTY);
    const found: [name: string, node: number][] = [];
    for (let edge = 0; edge < this.isStrong.length; edge++) {
      if (this.edge.name(edge) !== name || this.typeOfEdge(edge) !== 'property') continue;
      const table = this.edge.to(edge);
      this.agents.add(table);
      this.forEachEdge(table, (mark, to) => found.push([this.nameOfEdge(mark), to]));
    }
    for (const [mark, node] of found) this.addMark(mark, node);
  }

  private addMark(name: string, node: number): void {
    const { marks } = this;
    const [role, number] = name.split(' ');
    const id = Number(number);
    if (role === 'agent') this.agents.add(node);
    else if (role === 'time') marks.time = id;
    else if (role === 'stream') marks.sources.set(id, [node]);
    else if (role === 'held' || role === 'holder') {
      const parts = getOrAdd(marks.subscriptions, id, () => ({ held: [], holders: [] }));
      parts[role === 'held' ? 'held' : 'holders'].push(node);
    }
  }
}
