import {
  controllersIn,
  isReachable,
  memberUsed,
  membersUsedOn,
  type Controller,
} from '../controllers';
import { releaseInTeardown } from '../fixes/teardown';
import { ownerOf, whereToRelease } from '../owners';
import { around, callOn, nameOf, resultsOf, type Node } from '../tree';
import type { Unit } from '../unit';
import type { Problem, Rule } from './rule';

const NEEDS_END =
  /^(?:toList|toSet|last|length|drain|join|fold|reduce|single|toPromise|lastValueFrom)$/;

/** The stream that a use of the controller gives. */
function streamAt(use: Node): Node {
  return memberUsed(use) === 'stream'
    ? (use.parent as Node)
    : memberUsed(use) === 'asObservable'
      ? (callOn(use) ?? use)
      : use;
}

/** The call that waits for the end of a stream, after any operators. */
function waiterOf(stream: Node): Node | undefined {
  let node = stream;
  while (
    /^(?:map|where|distinct|asyncMap|cast)$/.test(nameOf(callOn(node))) ||
    (nameOf(callOn(node)) === 'pipe' &&
      callOn(node)?.args.every((each) =>
        /^(?:map|filter|toArray|reduce|tap|scan)$/.test(nameOf(each)),
      ))
  )
    node = callOn(node) as Node;
  return NEEDS_END.test(nameOf(node.parent)) ? node.parent : undefined;
}

function examine(unit: Unit, { variable, made, close }: Controller): Problem[] {
  const reads = unit.readsOf(variable);
  const isGivenAway = (use: Node): boolean =>
    memberUsed(use) === '' && !waiterOf(use) && nameOf(use.parent) !== 'takeUntil';
  const isClosedElsewhere = membersUsedOn(unit, variable.name).some((member) =>
    [close, 'unsubscribe', 'error'].includes(member),
  );
  if (isClosedElsewhere || reads.some(isGivenAway)) return [];
  const streams = reads.map(streamAt);
  const returning = streams.flatMap((stream) => {
    const func = around(stream, 'function');
    return func && resultsOf(func).includes(stream) ? [func] : [];
  });
  const waiter = [
    ...streams,
    ...returning.flatMap((func) =>
      unit.usesOf(func).map((use) => (func.role === 'getter' ? use : (use.parent as Node))),
    ),
  ]
    .map(waiterOf)
    .find(Boolean);
  if (waiter && !isReachable(unit, variable)) {
    return [
      {
        node: made,
        summary: `'${variable.name}' is never closed, so ${nameOf(waiter)} waits for ever.`,
        advice: `Call ${close}() after the last event.`,
        related: [{ node: waiter, message: 'This waits for its end' }],
      },
    ];
  }

  // One that only its owner hears goes with that owner, closed or not.
  const owner =
    variable.role === 'field' && !variable.modifiers.includes('static')
      ? ownerOf(unit, made)
      : undefined;
  const isOffered =
    returning.length > 0 ||
    streams.some(
      (stream, index) =>
        stream !== reads[index] &&
        stream.parent?.kind === 'variable' &&
        stream.parent.role === 'field',
    );
  if (
    !owner?.teardown ||
    owner.isView ||
    !isOffered ||
    (owner.hasUnknownBase && variable.modifiers.includes('undeclared'))
  )
    return [];
  const field = `${unit.isDart ? '' : 'this.'}${variable.name}${variable.value || (unit.isDart && !variable.type.endsWith('?')) ? '' : '?'}`;
  return [
    {
      node: made,
      summary: `${owner.name} never closes '${variable.name}', so those who listen to it are never told that it has ended.`,
      advice: `Call ${close}() on it ${whereToRelease(owner)}.`,
      related: [{ node: owner.teardown, message: 'This teardown does not close it' }],
      fix: releaseInTeardown(
        unit,
        owner,
        `Close '${variable.name}' ${whereToRelease(owner)}`,
        `${field}.${close}()`,
        { isLast: true },
      ),
    },
  ];
}

export const unclosedController: Rule = {
  description: 'A controller or subject that is never closed, while others wait for its end.',
  check: (unit) => controllersIn(unit).flatMap((each) => examine(unit, each)),
};
