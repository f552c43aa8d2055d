import { graphlib, layout } from '@dagrejs/dagre';
import { getOrAdd, groupBy } from '../src/groups';
import type { GraphNode, ProgramView } from '../src/view/snapshot';

/** Fixed sizes, so that the layout holds still while numbers change. */
export const NODE_SIZES: Record<GraphNode['role'], { width: number; height: number }> = {
  source: { width: 188, height: 64 },
  stage: { width: 148, height: 26 },
  listener: { width: 188, height: 64 },
};

/** In the middle of more nodes than this, a source would be off the screen. */
const MAX_CENTRED = 12;
const MARGIN = 3;

/** Orders keys by file and line. */
export const { compare } = new Intl.Collator('en', { numeric: true });

/** Nodes that are connected to each other. */
export interface Cluster {
  readonly nodes: GraphNode[];
  readonly edges: ProgramView['edges'];
}

export interface Layout {
  readonly width: number;
  readonly height: number;
  /** Top left corners, by key. */
  readonly corners: Map<string, { x: number; y: number }>;
  readonly curves: { from: string; to: string; path: string }[];
}

/** In the order in which they first appeared. */
export function clustersOf(nodes: GraphNode[], edges: ProgramView['edges']): Cluster[] {
  const parents = new Map(nodes.map(({ key }) => [key, key]));
  const rootOf = (key: string): string => {
    let root = key;
    while (parents.get(root) !== root) root = parents.get(root) as string;
    parents.set(key, root);
    return root;
  };
  const shown = edges.filter(([from, to]) => parents.has(from) && parents.has(to));
  for (const [from, to] of shown) parents.set(rootOf(to), rootOf(from));

  const clusters = new Map<string, Cluster>();
  for (const node of nodes) {
    getOrAdd(clusters, rootOf(node.key), () => ({ nodes: [], edges: [] })).nodes.push(node);
  }
  for (const edge of shown) clusters.get(rootOf(edge[0]))?.edges.push(edge);
  return [...clusters.values()];
}

/** Sources on the left, or at the top where a long chain would not fit across. */
export function layOut({ nodes, edges }: Cluster, availableWidth: number): Layout {
  const across = arrange(nodes, edges, 'LR');
  if (across.width <= availableWidth) return across;
  const down = arrange(nodes, edges, 'TB');
  return down.width < across.width ? down : across;
}

type Direction = 'LR' | 'TB';

/** A node's centre and size. */
interface Box {
  x: number;
  y: number;
  width: number;
  height: number;
}

/**
 * A node that has its rank to itself is moved from the middle to the start, where it can be seen.
 */
function raiseLoneNodes(boxes: Box[], direction: Direction): void {
  const [along, across] = direction === 'LR' ? (['x', 'y'] as const) : (['y', 'x'] as const);
  const { width, height } = NODE_SIZES.source;
  const start = MARGIN + (direction === 'LR' ? height : width) / 2;
  for (const [only, another] of groupBy(boxes, (box) => box[along]).values()) {
    if (only && !another) only[across] = start;
  }
}

/** An SVG path from the right side of one box to the left of another, with an arrowhead. */
function arrowAcross(from: Box, to: Box): string {
  const start = from.x + from.width / 2;
  const end = to.x - to.width / 2;
  const curve = `C${start + 18} ${from.y} ${end - 22} ${to.y} ${end - 4} ${to.y}`;
  return `M${start} ${from.y}${curve}L${end} ${to.y}m-5 -4l5 4l-5 4`;
}

/** The same, from the bottom of one box to the top of another. */
function arrowDown(from: Box, to: Box): string {
  const start = from.y + from.height / 2;
  const end = to.y - to.height / 2;
  const curve = `C${from.x} ${start + 13} ${to.x} ${end - 17} ${to.x} ${end - 4}`;
  return `M${from.x} ${start}${curve}L${to.x} ${end}m-4 -5l4 5l4 -5`;
}

function arrange(nodes: GraphNode[], edges: ProgramView['edges'], direction: Direction): Layout {
  const isCrowded = nodes.length > MAX_CENTRED;
  const graph = new graphlib.Graph().setGraph({
    ...(isCrowded && { align: 'UL' }),
    rankdir: direction,
    nodesep: 12,
    ranksep: direction === 'LR' ? 36 : 26,
    marginx: MARGIN,
    marginy: MARGIN,
  });
  // Sorting gives the same layout in whatever order the nodes came. dagre puts the last one first.
  const sortedNodes = nodes.toSorted((a, b) => compare(b.key, a.key));
  const sortedEdges = edges.toSorted((a, b) => compare(b[0], a[0]) || compare(b[1], a[1]));
  for (const { key, role } of sortedNodes) graph.setNode(key, { ...NODE_SIZES[role] });
  for (const [from, to] of sortedEdges) graph.setEdge(from, to, {});
  layout(graph);

  const boxOf = (key: string): Box => graph.node(key) as Box;
  const boxes = nodes.map(({ key }) => boxOf(key));
  if (isCrowded) raiseLoneNodes(boxes, direction);
  const arrow = direction === 'LR' ? arrowAcross : arrowDown;
  const curves = edges.map(([from, to]) => ({ from, to, path: arrow(boxOf(from), boxOf(to)) }));
  const corners: Layout['corners'] = new Map();
  for (const { key } of nodes) {
    const { x, y, width, height } = boxOf(key);
    corners.set(key, { x: x - width / 2, y: y - height / 2 });
  }
  const { width = 0, height = 0 } = graph.graph() as { width?: number; height?: number };
  return { width, height, curves, corners };
}
