import { addTo } from '../src/groups';
import type { ProgramView } from '../src/view/snapshot';

type Edges = ProgramView['edges'];

/** The given nodes, and all that the edges lead to from them. */
export function downstreamOf(keys: string[], edges: Edges): Set<string> {
  const next = new Map<string, string[]>();
  for (const [from, to] of edges) addTo(next, from, to);
  const reached = new Set(keys);
  // A set's iterator also visits what is added on the way.
  for (const key of reached) {
    for (const other of next.get(key) ?? []) reached.add(other);
  }
  return reached;
}

/** The given nodes, and all that leads to them. */
export function upstreamOf(keys: string[], edges: Edges): Set<string> {
  const reversed: Edges = edges.map(([from, to]) => [to, from]);
  return downstreamOf(keys, reversed);
}
