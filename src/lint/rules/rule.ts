import type { Fix } from '../fixes/edit';
import type { Node } from '../tree';
import type { Unit } from '../unit';

/** What a rule has to say. */
export interface Problem {
  /** A call is marked at its name. */
  readonly node: Node;
  readonly summary: string;
  readonly advice: string;
  readonly related?: readonly { node: Node; message: string }[];
  readonly fix?: Fix | undefined;
}

export interface Rule {
  readonly description: string;
  check(unit: Unit): Problem[];
}

/** A short expression as the user wrote it, for a message. */
export function quoted(unit: Unit, node: Node): string {
  let head = node;
  while (
    head.kind === 'call' &&
    head.callee.kind === 'member' &&
    head.callee.object.kind !== 'this' &&
    head.args.length > 0 &&
    !/^[A-Z]/.test(unit.textOf(head.callee))
  )
    head = head.callee.object;
  const text = unit
    .textOf(head)
    .replace(/\s+/g, '')
    .replace(/^this\./, '')
    .replace(/\(.+\)$/, '(…)');
  return text.length > 50 ? 'its source' : `'${text}'`;
}
