import assert from 'node:assert/strict';
import { mermaidOf } from '../../src/view/mermaid';

function chainOf(length: number, title: string) {
  const keys = Array.from({ length }, (_, index) => String(index));
  return {
    nodes: [...keys, 'alone'].map((key) => ({ key, role: 'stage', title: `${title}${key}` })),
    edges: keys.slice(1).map((key, index) => [keys[index], key]),
  };
}

describe('a graph as Mermaid', () => {
  for (const title of ['map', '$'.repeat(190)]) {
    it(`keeps every edge, within Mermaid's limits, with titles of ${title.length} characters`, () => {
      const diagrams = mermaidOf(chainOf(551, title)).split('```mermaid').slice(1);
      const edges = diagrams.map((text) => text.split('-->').length - 1);
      assert.equal(
        edges.reduce((sum, count) => sum + count),
        550,
      );
      assert.ok(Math.max(...edges) < 500 && diagrams.every(({ length }) => length < 50_000));
      assert.match(diagrams.at(-1), /alone/);
    });
  }
});
