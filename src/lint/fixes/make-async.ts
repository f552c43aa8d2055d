import type { Func } from '../tree';
import type { Unit } from '../unit';
import { insert, type Fix } from './edit';

/** Where the keyword goes, in the text before the function's body. */
function keywordOffset(unit: Unit, { role }: Func, head: string): number {
  if (unit.isDart) return head.replace(/=>\s*$/, '').length;
  if (head.includes('@')) return -1;
  if (role === 'arrow') return 0;
  return head.search(role === 'method' ? /[\w$#]+\s*[(<]/ : /\bfunction\b/);
}

/** Never safe: a caller that catches the throw, and does not wait, would no longer catch it. */
export function makeAsync(unit: Unit, func: Func): Fix[] {
  const offset = keywordOffset(unit, func, unit.text.slice(func.start, func.body?.start));
  const edits = [insert(func.start + offset, 'async ')];
  return offset < 0 ? [] : [{ title: 'Make the function async', edits, isSafe: false }];
}
