import { shortLocation } from '../src/source/location';
import { STATE_MARKS, countsText } from '../src/view/labels';
import type { GraphNode, ProgramView, State } from '../src/view/snapshot';
import { NODE_SIZES, clustersOf, layOut, type Layout } from './layout';

const COLOURS: Record<State, string> = {
  leaked: '#bf8803',
  paused: '#1a85ff',
  active: '#388a34',
  cancelled: '#767676',
  done: '#767676',
};
const MARGIN = 16;
const LINE_HEIGHT = 18;
const MAX_CHARACTERS = 28;

function labelLines(node: GraphNode): string[] {
  if (node.role === 'stage') return [node.title];
  const where = node.location ? shortLocation(node.location) : '';
  return [node.title, where, `${STATE_MARKS[node.state]} ${countsText(node)}`];
}

/** Both formats take a character by its number, so nothing of the program's can be markup. */
function encoded(text: string, prefix: '&#' | '#'): string {
  return text
    .replace(/\p{C}/gu, ' ')
    .replace(/[^\p{L}\p{N} .,:_-]/gu, (character) => `${prefix}${character.codePointAt(0)};`);
}

function mermaidBox(node: GraphNode): string {
  const lines = labelLines(node).filter(Boolean);
  const label = lines.map((line) => encoded(line, '#')).join('<br>');
  const box = node.role === 'stage' ? `(["${label}"])` : `["${label}"]`;
  return node.state === 'leaked' ? `${box}:::leaked` : box;
}

export function mermaidOf({ nodes, edges }: ProgramView): string {
  const ids = new Map(nodes.map(({ key }, index) => [key, `n${index}`]));
  return [
    '```mermaid',
    'flowchart LR',
    ...nodes.map((node) => `  ${ids.get(node.key)}${mermaidBox(node)}`),
    ...edges.map(([from, to]) => `  ${ids.get(from)} --> ${ids.get(to)}`),
    `  classDef leaked stroke:${COLOURS.leaked},stroke-width:3px`,
    '```',
    '',
  ].join('\n');
}

function svgBox(node: GraphNode, layout: Layout): string {
  const { x = 0, y = 0 } = layout.corners.get(node.key) ?? {};
  const { width, height } = NODE_SIZES[node.role];
  const radius = node.role === 'stage' ? height / 2 : 4;
  const bounds = `x="${x}" y="${y}" width="${width}" height="${height}" rx="${radius}"`;
  const texts = labelLines(node).map((line, index) => {
    const text = encoded([...line].slice(0, MAX_CHARACTERS).join(''), '&#');
    const weight = index === 0 ? ' font-weight="600"' : '';
    return `<text x="${x + 10}" y="${y + 17 + index * LINE_HEIGHT}"${weight}>${text}</text>`;
  });
  return `<rect ${bounds} fill="#f8f8f8" stroke="${COLOURS[node.state]}"/>${texts.join('')}`;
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
