import type { ComponentChildren, JSX } from 'preact';
import { useMemo, useState } from 'preact/hooks';
import { counted, number } from '../src/findings/units';
import { shortLocation } from '../src/source/location';
import { STATE_MARKS, countsText } from '../src/view/labels';
import type { GraphNode, ProgramView } from '../src/view/snapshot';
import { useHost } from './context';
import { NODE_SIZES, clustersOf, compare, layOut, type Cluster } from './layout';
import { upstreamOf } from './reach';
import { useWidth } from './width';

/** More listeners than this cannot be taken in at once, and are slow to lay out. */
const PAGE = 40;

interface Props {
  program: ProgramView;
  selected: string | undefined;
  select: (key: string | undefined) => void;
}

/** The listeners that matter most, and all that leads to them. */
function mostImportant({ nodes, edges }: ProgramView, limit: number): GraphNode[] {
  const feeding = new Set(edges.map(([from]) => from));
  const ends = nodes.filter(({ key, finding }) => finding || !feeding.has(key));
  if (ends.length <= limit) return nodes;
  // By order of magnitude, so that small changes do not reshuffle the page.
  const weight = ({ finding, live }: GraphNode): number =>
    (finding ? 100 : 0) + Math.ceil(Math.log10(live + 1));
  ends.sort((a, b) => weight(b) - weight(a) || compare(a.key, b.key));
  const heaviest = ends.slice(0, limit).map(({ key }) => key);
  const kept = upstreamOf(heaviest, edges);
  return nodes.filter(({ key }) => kept.has(key));
}

/** Its children are the details of the selected node. */
export function Graph({
  program,
  selected,
  select,
  children,
}: Props & { children: ComponentChildren }): JSX.Element {
  const [element, width] = useWidth<HTMLDivElement>();
  const [limit, setLimit] = useState(PAGE);
  const nodes = mostImportant(program, limit);
  const hidden = program.nodes.length - nodes.length;
  const clusters = clustersOf(nodes, program.edges)
    .map((cluster) => ({
      cluster,
      key: cluster.nodes.map(({ key }) => key).sort()[0] as string,
      rank: Number(cluster.nodes.some(({ finding }) => finding)),
    }))
    .sort((a, b) => b.rank - a.rank || compare(a.key, b.key));
  return (
    <div class={children ? 'graph-area with-details' : 'graph-area'}>
      <div class="graph" ref={element}>
        {clusters.map(({ cluster, key }) => (
          <ClusterView
            key={key}
            cluster={cluster}
            width={width}
            selected={selected}
            select={select}
          />
        ))}
        {hidden > 0 && (
          <button class="action more" onClick={() => setLimit(limit + PAGE)}>
            Show more ({counted(hidden, 'node')} hidden)
          </button>
        )}
      </div>
      {children}
    </div>
  );
}

function ClusterView({
  cluster,
  width,
  selected,
  select,
}: { cluster: Cluster; width: number } & Omit<Props, 'program'>): JSX.Element {
  const shape = [cluster.nodes.map(({ key }) => key).sort(), [...cluster.edges].sort()].join();
  const layout = useMemo(() => layOut(cluster, width), [shape, width]);
  const states = new Map(cluster.nodes.map(({ key, state }) => [key, state]));
  const corner = ({ key }: GraphNode): { x: number; y: number } =>
    layout.corners.get(key) ?? { x: 0, y: 0 };
  // The Tab key follows the events: from the source to the listener.
  const nodes = [...cluster.nodes].sort(
    (a, b) => corner(a).x + corner(a).y - corner(b).x - corner(b).y,
  );
  return (
    <div class="cluster" style={{ width: layout.width, height: layout.height }}>
      <svg width={layout.width} height={layout.height} aria-hidden="true">
        {layout.curves.map(({ from, to, path }) => (
          <path key={`${from}\n${to}`} class={`edge ${states.get(to)}`} d={path} />
        ))}
      </svg>
      {nodes.map((node) => (
        <NodeBox
          key={node.key}
          node={node}
          {...corner(node)}
          isSelected={node.key === selected}
          select={select}
        />
      ))}
    </div>
  );
}

function NodeBox({
  node,
  x,
  y,
  isSelected,
  select,
}: {
  node: GraphNode;
  x: number;
  y: number;
  isSelected: boolean;
  select: Props['select'];
}): JSX.Element {
  const host = useHost();
  const { role, state, title, note, location, live, key } = node;
  const onClick = (): void => {
    select(key);
    if (location && host.isEditor) host.send({ type: 'reveal', location });
  };
  return (
    <button
      class={`node ${role} ${state}`}
      style={{ left: x, top: y, ...NODE_SIZES[role] }}
      aria-pressed={isSelected}
      title={[`${title}: ${countsText(node)}`, note].filter(Boolean).join('\n')}
      onClick={onClick}
    >
      <span class="row">
        <span class="title">{title}</span>
        {role === 'stage' && location && <span class="faint">:{location.line}</span>}
        {role !== 'stage' && live > 0 && <span class="badge">{number(live)}</span>}
      </span>
      {role !== 'stage' && (
        <>
          <span class="row faint">
            <span class="clip">{note}</span>
            <span class="location">{location && shortLocation(location)}</span>
          </span>
          <span class="row">
            <span class="state">
              <span aria-hidden="true">{STATE_MARKS[state]}</span> {state}
            </span>
            <span class="faint clip">{trafficOf(node)}</span>
          </span>
        </>
      )}
    </button>
  );
}

function trafficOf({ pending, events }: GraphNode): string {
  if (pending > 0) return `${number(pending)} pending`;
  return events ? counted(events, 'event') : '';
}
