// Fixes for a removal that is given another target or capture flag than the addition was.
import { outerRange, type Call, type Node } from '../tree';
import type { Unit } from '../unit';
import { insert, replace, type Fix } from './edit';

export function useSameCapture({ args }: Call, isCapturing: boolean): Fix[] {
  const [, handler, options] = args;
  // Node's removeEventListener heeds the flag only in an object.
  const flag = `{ capture: ${isCapturing} }`;
  const edit = options
    ? replace(outerRange(options), flag)
    : insert(outerRange(handler as Node).end, `, ${flag}`);
  return [{ title: 'Remove it with the same capture flag', edits: [edit], isSafe: true }];
}

/** Never safe: it may be the addition that has the wrong target. */
export function useSameTarget(unit: Unit, target: Node, other: Node): Fix[] {
  const text = unit.textOf(target);
  return [{ title: `Remove it from ${text}`, edits: [replace(other, text)], isSafe: false }];
}
