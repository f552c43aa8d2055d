import { shortLocation } from '../src/source/location';
import { STATE_MARKS, countsText } from '../src/view/labels';
import type { GraphNode, ProgramView, State } from '../src/view/snapshot';
import { NODE_SIZES, clustersOf, layOut } from './layout';

const COLOURS: Record<State, string> = {
  leaked: '#bf8803',
  paused: '#1a85ff',
  active: '#388a34',
  cancelled: '#767676',
  done: '#767676',
};
const GAP = 16;
const MAX_CHARACTERS = 28;

function linesOf(node: GraphNode): string[] {
  return node.role === 'stage'
    ? [node.title]
    : [
        node.title,
        node.location ? shortLocation(node.location) : '',
        `${STATE_MARKS[node.state]} ${countsText(node)}`,
      ];
}

/** Both formats take a character by its number, so nothing of the program's can be markup. */
const encoded = (text: string, prefix: string): string =>
  text
    .replace(/\p{C}/gu, ' ')
    .replace(/[^\p{L}\p{N} .,:_-]/gu, (character) => `${prefix}#${character.codePointAt(0)};`);

export function mermaidOf({ nodes, edges }: ProgramView): string {
  const ids = new Map(nodes.map(({ key }, index) => [key, `n${index}`]));
  const boxes = nodes.map((node) => {
    const label = linesOf(node)
      .filter(Boolean)
      .map((line) => encoded(line, ''))
      .join('<br>');
    return `  ${ids.get(node.key)}${node.role === 'stage' ? `(["${label}"])` : `["${label}"]`}${node.state === 'leaked' ? ':::leaked' : ''}`;
  });
  return [
    '```mermaid',
    'flowchart LR',
    ...boxes,
    ...edges.map(([from, to]) => `  ${ids.get(from)} --> ${ids.get(to)}`),
    `  classDef leaked stroke:${COLOURS.leaked},stroke-width:3px`,
    '```',
    '',
  ].join('\n');
}

export function svgOf({ nodes, edges }: ProgramView): string {
  let [width, height] = [0, GAP];
  const groups = clustersOf(nodes, edges).map((cluster) => {
    const layout = layOut(cluster, Infinity);
    const boxes = cluster.nodes.map((node) => {
      const { x = 0, y = 0 } = layout.corners.get(node.key) ?? {};
      const size = NODE_SIZES[node.role];
      const texts = linesOf(node).map(
        (line, index) =>
          `<text x="${x + 10}" y="${y + 17 + index * 18}"${index === 0 ? ' font-weight="600"' : ''}>${encoded([...line].slice(0, MAX_CHARACTERS).join(''), '&')}</text>`,
      );
      return `<rect x="${x}" y="${y}" width="${size.width}" height="${size.height}" rx="${node.role === 'stage' ? 13 : 4}" fill="#f8f8f8" stroke="${COLOURS[node.state]}"/>${texts.join('')}`;
    });
    const group = `<g transform="translate(${GAP} ${height})">\n${[...layout.curves.map(({ path }) => `<path d="${path}" fill="none" stroke="#555"/>`), ...boxes].join('\n')}\n</g>`;
    [width, height] = [Math.max(width, layout.width + 2 * GAP), height + layout.height + GAP];
    return group;
  });
  return `<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${height}" font-family="sans-serif" font-size="12">\n<rect width="100%" height="100%" fill="#fff"/>\n${groups.join('\n')}\n</svg>\n`;
}
