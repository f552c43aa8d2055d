import { getOrAdd } from '../groups';
import { STATE_COLOURS, encoded, labelLines } from './labels';
import type { GraphNode, ProgramView } from './snapshot';

/** Mermaid refuses a diagram with more than 500 edges or 50,000 characters. */
const MAX_EDGES = 450;
const MAX_CHARACTERS = 40_000;

interface Diagram {
  readonly ids: Map<GraphNode, string>;
  readonly lines: string[];
  edges: number;
  characters: number;
}

function boxOf(node: GraphNode): string {
  const lines = labelLines(node).filter(Boolean);
  const label = lines.map((line) => encoded(line, '#')).join('<br>');
  const box = node.role === 'stage' ? `(["${label}"])` : `["${label}"]`;
  return node.state === 'leaked' ? `${box}:::leaked` : box;
}

function addLine(diagram: Diagram, line: string): void {
  diagram.lines.push(`  ${line}`);
  diagram.characters += line.length + 3;
}

function idIn(diagram: Diagram, node: GraphNode): string {
  return getOrAdd(diagram.ids, node, () => {
    const id = `n${diagram.ids.size}`;
    addLine(diagram, id + boxOf(node));
    return id;
  });
}

function textOf({ lines }: Diagram): string {
  const style = `  classDef leaked stroke:${STATE_COLOURS.leaked},stroke-width:3px`;
  return ['```mermaid', 'flowchart LR', ...lines, style, '```', ''].join('\n');
}

/** A large graph becomes several diagrams. A node is in each diagram that has an edge of it. */
export function mermaidOf({ nodes, edges }: Pick<ProgramView, 'nodes' | 'edges'>): string {
  const diagrams: Diagram[] = [];
  function withRoom(): Diagram {
    const last = diagrams.at(-1);
    if (last && last.edges < MAX_EDGES && last.characters < MAX_CHARACTERS) return last;
    const next = { ids: new Map(), lines: [], edges: 0, characters: 0 };
    diagrams.push(next);
    return next;
  }

  const byKey = new Map(nodes.map((node) => [node.key, node]));
  for (const edge of edges) {
    const [from, to] = edge.map((key) => byKey.get(key));
    if (!from || !to) continue;
    const diagram = withRoom();
    addLine(diagram, `${idIn(diagram, from)} --> ${idIn(diagram, to)}`);
    diagram.edges++;
  }
  const connected = new Set(edges.flat());
  for (const node of nodes) {
    if (!connected.has(node.key)) idIn(withRoom(), node);
  }
  return diagrams.map(textOf).join('\n');
}
