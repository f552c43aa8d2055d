import { STATE_COLOURS, encoded, labelLines } from '../src/view/labels';
import type { GraphNode, ProgramView } from '../src/view/snapshot';
import { NODE_SIZES, clustersOf, layOut, type Layout } from './layout';

const MARGIN = 16;
const LINE_HEIGHT = 18;
const PADDING = 10;

const ruler = document.createElement('canvas').getContext('2d') as CanvasRenderingContext2D;

/** Shortens a text until it fits, since SVG does not. */
function fitted(text: string, weight: number, width: number): string {
  ruler.font = `${weight} 12px sans-serif`;
  const characters = [...text];
  let shown = text;
  while (ruler.measureText(shown).width > width && characters.pop()) {
    shown = `${characters.join('')}…`;
  }
  return shown;
}

function svgBox(node: GraphNode, layout: Layout): string {
  const { x = 0, y = 0 } = layout.corners.get(node.key) ?? {};
  const { width, height } = NODE_SIZES[node.role];
  const radius = node.role === 'stage' ? height / 2 : 4;
  const bounds = `x="${x}" y="${y}" width="${width}" height="${height}" rx="${radius}"`;
  const texts = labelLines(node).map((line, index) => {
    const weight = index === 0 ? 600 : 400;
    const text = encoded(fitted(line, weight, width - 2 * PADDING), '&#');
    const corner = `x="${x + PADDING}" y="${y + 17 + index * LINE_HEIGHT}"`;
    return `<text ${corner} font-weight="${weight}">${text}</text>`;
  });
  return `<rect ${bounds} fill="#f8f8f8" stroke="${STATE_COLOURS[node.state]}"/>${texts.join('')}`;
}

/** The clusters are drawn one below the other. */
export function svgOf({ nodes, edges }: ProgramView): string {
  const elements: string[] = [];
  let width = 0;
  let height = MARGIN;
  for (const cluster of clustersOf(nodes, edges)) {
    const layout = layOut(cluster, Infinity);
    elements.push(
      `<g transform="translate(${MARGIN} ${height})">`,
      ...layout.curves.map(({ path }) => `<path d="${path}" fill="none" stroke="#555"/>`),
      ...cluster.nodes.map((node) => svgBox(node, layout)),
      '</g>',
    );
    width = Math.max(width, layout.width + 2 * MARGIN);
    height += layout.height + MARGIN;
  }
  const size = `width="${width}" height="${height}"`;
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" ${size} font-family="sans-serif" font-size="12">`,
    '<rect width="100%" height="100%" fill="#fff"/>',
    ...elements,
    '</svg>\n',
  ].join('\n');
}
