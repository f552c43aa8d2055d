import { graphlib, layout } from '@dagrejs/dagre';
import { groupBy } from '../src/groups';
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
    const root = rootOf(node.key);
    if (!clusters.has(root)) clusters.set(root, { nodes: [], edges: [] });
    clusters.get(root)?.nodes.push(node);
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

/** A node that has its rank to itself goes level with the first of the many that it is joined to, where it can be seen. */
function raiseLoneNodes(centres: { x: number; y: number }[], direction: 'LR' | 'TB'): void {
  const [along, across] = direction === 'LR' ? (['x', 'y'] as const) : (['y', 'x'] as const);
  const { width, height } = NODE_SIZES.source;
  const first = MARGIN + (direction === 'LR' ? height : width) / 2;
  for (const [only, another] of groupBy(centres, (centre) => centre[along]).values())
    if (only && !another) only[across] = first;
}

function arrange(nodes: GraphNode[], edges: ProgramView['edges'], direction: 'LR' | 'TB'): Layout {
  const graph = new graphlib.Graph().setGraph({
    ...(nodes.length > MAX_CENTRED && { align: 'UL' }),
    rankdir: direction,
    nodesep: 12,
    ranksep: direction === 'LR' ? 36 : 26,
    marginx: MARGIN,
    marginy: MARGIN,
  });
  // Sorted, so that the same nodes get the same places in whatever order they came. dagre puts the last one first.
  for (const { key, role } of [...nodes].sort((a, b) => compare(b.key, a.key)))
    graph.setNode(key, { ...NODE_SIZES[role] });
  for (const [from, to] of [...edges].sort((a, b) => compare(b[0], a[0]) || compare(b[1], a[1])))
    graph.setEdge(from, to, {});
  layout(graph);

  const box = (key: string): { x: number; y: number; width: number; height: number } =>
    graph.node(key) as ReturnType<typeof box>;
  if (nodes.length > MAX_CENTRED)
    raiseLoneNodes(
      nodes.map(({ key }) => box(key)),
      direction,
    );
  const curves = edges.map(([from, to]) => {
    const [a, b] = [box(from), box(to)];
    if (direction === 'LR') {
      const [start, end] = [a.x + a.width / 2, b.x - b.width / 2];
      return {
        from,
        to,
        path: `M${start} ${a.y}C${start + 18} ${a.y} ${end - 22} ${b.y} ${end - 4} ${b.y}L${end} ${b.y}m-5 -4l5 4l-5 4`,
      };
    }
    const [start, end] = [a.y + a.height / 2, b.y - b.height / 2];
    return {
      from,
      to,
      path: `M${a.x} ${start}C${a.x} ${start + 13} ${b.x} ${end - 17} ${b.x} ${end - 4}L${b.x} ${end}m-4 -5l4 5l4 -5`,
    };
  });
  const { width = 0, height = 0 } = graph.graph() as { width?: number; height?: number };
  return {
    width,
    height,
    curves,
    corners: new Map(
      nodes.map(({ key }) => [
        key,
        { x: box(key).x - box(key).width / 2, y: box(key).y - box(key).height / 2 },
      ]),
    ),
  };
}
