import assert from 'node:assert/strict';
import fc from 'fast-check';
import type { Heap } from '../../src/retained/heap';
import { Releases } from '../../src/retained/release';

const NODES = 12;
const node = fc.integer({ min: 0, max: NODES - 1 });
const edges = fc.array(fc.tuple(node, node), { minLength: 8, maxLength: 30 });
const subscriptions = fc.uniqueArray(fc.integer({ min: 1, max: NODES - 1 }), { minLength: 1 });

/** Each node's size is a bit of its own, so a sum of sizes says which nodes are in it. */
function heapOf(links: [number, number][], held: number[]): Heap {
  return {
    nodeCount: NODES,
    marks: {
      time: 0,
      subscriptions: new Map(held.map((each) => [each, { held: [each], holders: [] }])),
      sources: new Map(),
    },
    sizeOf: (each) => 2 ** each,
    classOf: () => '',
    forEachEdge: (each, visit) =>
      links.forEach(([from, to], edge) => from === each && visit(edge, to)),
    nameOfEdge: () => '',
    isLandmark: () => false,
    isNative: () => false,
    leadsWithin: () => true,
  };
}

/** The size of what a garbage collector would leave. */
function liveSize(links: [number, number][]): number {
  const live = new Set([0]);
  for (const each of live) for (const [from, to] of links) if (from === each) live.add(to);
  return [...live].reduce((sum, each) => sum + 2 ** each, 0);
}

describe('the size of a leak', () => {
  it('is what a collection frees once nothing leads to its subscriptions, in any graph', () => {
    const property = fc.property(edges, subscriptions, (links, held) => {
      const leak = { subscriptions: held, owner: undefined, sources: [] };
      const measured = new Releases(heapOf(links, held), [leak]).measure(leak);
      const fixed = links.filter(([, to]) => !held.includes(to));
      assert.equal(measured?.bytes ?? 0, liveSize(links) - liveSize(fixed));
    });
    fc.assert(property, { seed: 17, numRuns: 500 });
  });
});
