// The fix that moves a `takeUntil` to the end of its chain.
import { applying } from '../facts/chains';
import { firesAtTeardown } from '../facts/notifiers';
import { nameOf, outerRange, receiverOf, type Call, type Node } from '../tree';
import type { Unit } from '../unit';
import { insert, replace, type Edit, type Fix } from './edit';

/** Operators that hold no value back, so that an earlier end loses nothing. */
const PROMPT = /^(?:switchMap|mergeMap|flatMap|map|filter|where|tap|distinct\w*|scan|startWith)$/;

function editsFor(unit: Unit, until: Call, after: Node[]): Edit[] | undefined {
  const next = outerRange(after[0] as Node);
  const last = after.at(-1) as Node;
  const { end } = outerRange(last);
  if (applying(until) === until) {
    const receiver = receiverOf(until);
    const link = receiver && { start: outerRange(receiver).end, end: until.end };
    return link && [replace(link, ''), insert(end, unit.textOf(link))];
  }
  const own = outerRange(until);
  const separator = unit.text.slice(own.end, next.start);
  // A comment between the two could belong to either.
  if (last.parent !== until.parent || separator.includes('/')) return undefined;
  return [
    replace({ start: own.start, end: next.start }, ''),
    insert(end, separator + unit.textOf(own)),
  ];
}

export function moveLast(unit: Unit, until: Call, after: Node[]): Fix[] {
  const edits = editsFor(unit, until, after);
  // Any other notifier may be meant to stop new work, and to let started work go on.
  const isSafe = firesAtTeardown(unit, until) && after.every((each) => PROMPT.test(nameOf(each)));
  return edits ? [{ title: `Make ${nameOf(until)} the last operator`, edits, isSafe }] : [];
}
