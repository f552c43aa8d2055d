import type { Node, Range } from './tree';
import type { Unit } from './unit';

const LONGEST_WORD = 100;

function nameStartOf(unit: Unit, node: Node): number {
  if (node.kind !== 'function' || !node.name) return node.start;
  const found = unit.text.indexOf(`${node.name}(`, node.start);
  return found >= 0 && found < node.end ? found : node.start;
}

/** The word that a squiggle goes under. For a call or a function, it is the name. */
export function markOf(unit: Unit, node: Node): Range {
  const named = node.kind === 'call' && !node.isNew ? node.callee : node;
  if (named.kind === 'member') return { start: named.nameStart, end: named.end };
  const start = nameStartOf(unit, named);
  const word = /^(?:new\s+)?[\w$]+/.exec(unit.text.slice(start, start + LONGEST_WORD));
  return { start, end: start + (word?.[0].length ?? 1) };
}
