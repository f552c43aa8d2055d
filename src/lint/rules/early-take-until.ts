import { applying, endOfChain } from '../chains';
import type { Fix } from '../fixes/edit';
import { afterOperators, innerLife, isEndless, operatorsOf } from '../sources';
import { subscriptionAt } from '../subscriptions';
import { callOn, nameOf, receiverOf, type Call, type Node } from '../tree';
import type { Unit } from '../unit';
import type { Rule } from './rule';

function operatorsAfter(until: Call): Node[] {
  const pipe = applying(until);
  const after = operatorsOf(pipe).filter(({ end }) => end > until.end);
  for (
    let next = callOn(pipe);
    next && !['subscribe', 'listen'].includes(nameOf(next));
    next = callOn(next)
  )
    after.push(...operatorsOf(next));
  return after;
}

/** Cuts it out with the separator before or after it, and puts both back behind the last operator. */
function moveToEnd(unit: Unit, until: Call, after: Node[]): Fix | undefined {
  const [next, last] = [after[0], after.at(-1)] as [Node, Node];
  const title = `Make ${nameOf(until)} the last operator`;
  if (applying(until) === until) {
    const start = receiverOf(until)?.end ?? until.start;
    return {
      title,
      edits: [
        { start, end: until.end, text: '' },
        { start: last.end, end: last.end, text: unit.text.slice(start, until.end) },
      ],
    };
  }
  const separator = unit.text.slice(until.end, next.start);
  if (last.parent !== until.parent || separator.includes('/')) return undefined;
  return {
    title,
    edits: [
      { start: until.start, end: next.start, text: '' },
      { start: last.end, end: last.end, text: separator + unit.textOf(until) },
    ],
  };
}

export const earlyTakeUntil: Rule = {
  description: 'A takeUntil before an operator that subscribes again.',
  check: (unit) =>
    unit.callsTo('takeUntil', 'takeUntilDestroyed', 'untilDestroyed').flatMap((until) => {
      const after = operatorsAfter(until);
      const index = after.findIndex((each) => isEndless(innerLife(unit, each)));
      const end = endOfChain(applying(until));
      const subscription = subscriptionAt(unit, end);
      if (
        index < 0 ||
        afterOperators(unit, 'outside', after.slice(index + 1)) === 'unknown' ||
        (subscription && subscription.fate.kind !== 'dropped')
      )
        return [];
      const inner = after[index] as Node;
      return [
        {
          node: subscription ? end : until,
          summary: `${nameOf(until)} ends only what comes before it. The subscription that ${nameOf(inner)} makes stays live.`,
          advice: `Make ${nameOf(until)} the last operator.`,
          related: [{ node: inner, message: 'This subscribes again' }],
          fix: moveToEnd(unit, until, after),
        },
      ];
    }),
};
