import { addTo } from '../../groups';
import { callThrough, controllersIn, memberUsed, type Controller } from '../facts/controllers';
import { countBefore } from '../search';
import type { Call, Node } from '../tree';
import type { Unit } from '../unit';
import type { Problem, Rule } from './rule';

/** The close that is sure to have run before a call, with no new controller in between. */
function closeBefore(
  call: Call,
  closesByBlock: Map<Node, Call[]>,
  writes: readonly Node[],
): Call | undefined {
  const renewedAt = writes[countBefore(writes, call.start) - 1]?.start ?? 0;
  let found: Call | undefined;
  for (let outer = call.parent; outer; outer = outer.parent) {
    const closes = closesByBlock.get(outer) ?? [];
    const close = closes[countBefore(closes, renewedAt)];
    if (close && close.end <= call.start) found = close;
    if (['function', 'try', 'branch'].includes(outer.kind)) break;
  }
  return found;
}

function examine(unit: Unit, { variable, add, close }: Controller): Problem[] {
  const callsOf = (...members: string[]): Call[] =>
    unit
      .usesOf(variable)
      .flatMap((use) => (members.includes(memberUsed(use)) ? (callThrough(use) ?? []) : []));
  const closesByBlock = new Map<Node, Call[]>();
  for (const call of callsOf(close)) {
    const statement = call.parent?.kind === 'await' ? call.parent.parent : call.parent;
    if (statement?.kind === 'statement' && statement.parent && statement.parent.kind !== 'branch')
      addTo(closesByBlock, statement.parent, call);
  }
  return callsOf(add, 'addError', 'addStream').flatMap((call) => {
    const closing = closeBefore(call, closesByBlock, unit.writesOf(variable));
    if (!closing) return [];
    const effect = add === 'next' ? 'value reaches nobody' : 'throws a StateError';
    return {
      node: call,
      summary: `'${variable.name}' is already closed, so this ${effect}.`,
      advice: `Call ${close}() after the last event.`,
      related: [{ node: closing, message: 'It is closed here' }],
    };
  });
}

export const addAfterClose: Rule = {
  description: 'An event that is added to a controller after it was closed.',
  help: 'Close it after the last event.',
  check: (unit) => controllersIn(unit).flatMap((each) => examine(unit, each)),
};
