import type { Fix } from '../fixes/edit';
import type { Node } from '../tree';
import type { Unit } from '../unit';

const MAX_QUOTED_LENGTH = 50;

/** What a rule has to say. */
export interface Problem {
  /** A call is marked at its name. */
  readonly node: Node;
  readonly summary: string;
  readonly advice: string;
  /** Why the fault may do no harm. With one, the problem is a hint and not a warning. */
  readonly doubt?: string | undefined;
  readonly related?: readonly { node: Node; message: string }[];
  readonly fixes?: () => Fix[];
}

export interface Rule {
  readonly description: string;
  /** What is usually done about it. */
  readonly help: string;
  check(unit: Unit): Problem[];
}

/** The start of a chain, without the operators that follow it. */
function headOf(unit: Unit, node: Node): Node {
  if (node.kind !== 'call' || node.callee.kind !== 'member' || node.args.length === 0) return node;
  const { object } = node.callee;
  const isOwnOrStatic = object.kind === 'this' || /^[A-Z]/.test(unit.textOf(object));
  return isOwnOrStatic ? node : headOf(unit, object);
}

/** A short expression as the user wrote it, for a message. */
export function quoted(unit: Unit, node: Node): string {
  const text = unit
    .textOf(headOf(unit, node))
    .replace(/\s+/g, '')
    .replace(/^this\./, '')
    .replace(/\(.+\)$/, '(…)');
  return text.length > MAX_QUOTED_LENGTH ? 'its source' : `'${text}'`;
}
