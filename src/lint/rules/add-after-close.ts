import { callThrough, controllersIn, memberUsed } from '../controllers';
import { between, contains, type Node } from '../tree';
import { isWritten } from '../unit';
import type { Rule } from './rule';

export const addAfterClose: Rule = {
  description: 'An event that is added to a controller after it was closed.',
  check: (unit) => controllersIn(unit).flatMap(({ variable, add, close }) => {
    const uses = unit.usesOf(variable);
    const closes = uses.flatMap((use) => {
      const call = memberUsed(use) === close ? callThrough(use) : undefined;
      const statement = call?.parent?.kind === 'await' ? call.parent.parent : call?.parent;
      return call && statement?.kind === 'statement' && statement.parent?.kind !== 'branch' ? [{ call, block: statement.parent as Node }] : [];
    });
    return uses.flatMap((use) => {
      const call = [add, 'addError', 'addStream'].includes(memberUsed(use)) ? callThrough(use) : undefined;
      const closing = call && closes.find(({ call: earlier, block }) => earlier.end <= call.start && contains(block, call)
        && between(call, block).every(({ kind }) => !['function', 'try', 'branch'].includes(kind))
        && !uses.some((each) => isWritten(each) && each.start > earlier.start && each.start < call.start));
      return call && closing ? [{
        node: call,
        summary: `'${variable.name}' is already closed, so this ${add === 'next' ? 'value reaches nobody' : 'throws a StateError'}.`,
        advice: `Call ${close}() after the last event.`,
        related: [{ node: closing.call, message: 'It is closed here' }],
      }] : [];
    });
  }),
};
