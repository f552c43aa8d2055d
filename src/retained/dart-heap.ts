// The heap of a Dart program. The VM's snapshot is followed by one line of `DartMarks`, as JSON.
import { DART_AGENT_FOLDER, type DartMarks } from '../../instrumentation/protocol/heap';
import { addTo } from '../groups';
import { readDartFile, type DartClass, type DartFile } from './dart-file';
import type { Heap, Marks } from './heap';

const NO_CLASS: DartClass = { name: '', library: '', fields: new Map() };
const CLOSURE = '_Closure';
const CONTEXT = 'Context';
/** An entry of an `Expando`. Its key holds its value. */
const EPHEMERON = '_WeakProperty';
const WEAK_CLASSES = new Set([EPHEMERON, '_WeakReference', 'WeakArray', 'FinalizerEntry']);
/** The fields of this made-up class are the static variables. */
const STATICS = 'Isolate';

export class DartHeap implements Heap {
  readonly nodeCount: number;
  readonly marks: Marks;
  private readonly file: DartFile;
  /** For each key of an `Expando`, the edges from its entries to their values. */
  private readonly attached = new Map<number, number[]>();
  private readonly agents: Set<DartClass>;

  constructor(contents: Buffer) {
    const marksAt = contents.lastIndexOf('\n');
    this.file = readDartFile(contents.subarray(0, marksAt));
    this.nodeCount = this.file.sizes.length;
    const isAgents = ({ library }: DartClass): boolean => library.includes(`${DART_AGENT_FOLDER}/`);
    this.agents = new Set(this.file.classes.filter(isAgents));
    this.marks = this.find(JSON.parse(contents.toString('utf8', marksAt)) as DartMarks);
    for (let node = 0; node < this.nodeCount; node++) {
      if (this.classOf(node) !== EPHEMERON) continue;
      const keyEdge = this.firstEdgeOf(node);
      addTo(this.attached, this.file.targets[keyEdge] ?? -1, keyEdge + 1);
    }
  }

  sizeOf(node: number): number {
    return this.isRelay(node) ? 0 : (this.file.sizes[node] ?? 0);
  }

  classOf(node: number): string {
    return this.typeOf(node).name;
  }

  forEachEdge(node: number, visit: (edge: number, to: number) => void): void {
    if (WEAK_CLASSES.has(this.classOf(node))) return;
    const end = this.firstEdgeOf(node + 1);
    for (let edge = this.firstEdgeOf(node); edge < end; edge++) this.follow(edge, visit);
    for (const edge of this.attached.get(node) ?? []) this.follow(edge, visit);
  }

  nameOfEdge(edge: number, from: number): string {
    if (this.classOf(this.file.targets[edge] ?? -1) === '_Timer') return 'Timer';
    const name = this.typeOf(from).fields.get(edge - this.firstEdgeOf(from)) ?? '';
    // The VM's own fields end in an underscore.
    return name.endsWith('_') ? '' : name;
  }

  isLandmark(_edge: number, from: number): boolean {
    const { name, library } = this.typeOf(from);
    return name === STATICS && library === '';
  }

  isNative(): boolean {
    return false;
  }

  leadsWithin(_edge: number, from: number): boolean {
    return this.classOf(from) !== CLOSURE;
  }

  private typeOf(node: number): DartClass {
    return this.file.classes[this.file.classIds[node] ?? -1] ?? NO_CLASS;
  }

  private firstEdgeOf(node: number): number {
    return this.file.firstEdges[node] ?? 0;
  }

  /** The agent puts closures before a subscription's handlers. Their context holds its own note. */
  private isRelay(node: number): boolean {
    const name = this.classOf(node);
    if (name !== CLOSURE && name !== CONTEXT) return false;
    const held = this.file.targets.subarray(this.firstEdgeOf(node), this.firstEdgeOf(node + 1));
    if (name === CONTEXT) return held.some((each) => this.agents.has(this.typeOf(each)));
    return held.some((each) => this.classOf(each) === CONTEXT && this.isRelay(each));
  }

  private follow(edge: number, visit: (edge: number, to: number) => void): void {
    const to = this.file.targets[edge] ?? -1;
    if (to >= 0 && !this.agents.has(this.typeOf(to))) visit(edge, to);
  }

  /** In the rare case that two objects have one hash, both are taken. */
  private find({ time, subscriptions, sources }: DartMarks): Marks {
    const wanted = new Set([
      ...subscriptions.flatMap(({ held, holders }) => [...held, ...holders]),
      ...sources.flatMap(({ objects }) => objects),
    ]);
    const byHash = new Map<number, number[]>();
    this.file.hashes.forEach((hash, node) => {
      if (hash !== 0 && wanted.has(hash)) addTo(byHash, hash, node);
    });
    const nodesOf = (hashes: number[]): number[] =>
      hashes.flatMap((hash) => byHash.get(hash) ?? []);
    return {
      time,
      subscriptions: new Map(
        subscriptions.map(({ id, held, holders }) => [
          id,
          { held: nodesOf(held), holders: nodesOf(holders) },
        ]),
      ),
      sources: new Map(sources.map(({ id, objects }) => [id, nodesOf(objects)])),
    };
  }
}
