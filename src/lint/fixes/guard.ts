import { around, between, contains, type Node } from '../tree';
import type { Unit } from '../unit';
import type { Fix } from './edit';
import { Style } from './style';

/** Never safe: the return also skips whatever follows the subscription. */
export function guardAfterAwait(unit: Unit, call: Node, wait: Node): Fix[] {
  const func = around(call, 'function');
  const isStatement = ({ parent }: Node): boolean => parent?.kind === 'block';
  const statement = between(call, func).find(isStatement);
  const returnsNothing = /^(?:|void|Future(?:<void>)?)$/.test(func?.type ?? '');
  if (!statement || contains(statement, wait) || !returnsNothing) return [];
  const edits = [Style.of(unit).before(statement, 'if (!mounted) return')];
  return [{ title: 'Return if it is no longer mounted', edits, isSafe: false }];
}
