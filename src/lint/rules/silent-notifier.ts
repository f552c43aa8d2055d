import { applying, endOfChain } from '../chains';
import { controllersIn, isReachable, memberUsed, membersUsedOn } from '../controllers';
import { releaseInTeardown } from '../fixes/teardown';
import { ownerOf, whereToRelease } from '../owners';
import { afterOperators, lifeOf, operatorsOf } from '../sources';
import { subscriptionAt } from '../subscriptions';
import { callOn, nameOf, receiverOf, type Call, type Node } from '../tree';
import type { Rule } from './rule';

export const silentNotifier: Rule = {
  description: 'A takeUntil whose notifier never gives a value.',
  check: (unit) =>
    controllersIn(unit).flatMap(({ variable, made, add, close }) => {
      const reads = unit.readsOf(variable);
      const notifierIn = (use: Node): Node | undefined =>
        ['stream', 'asObservable'].includes(memberUsed(use))
          ? (callOn(use) ?? use.parent)?.parent
          : use.parent;
      const isUntil = (use: Node): boolean => nameOf(notifierIn(use)) === 'takeUntil';
      const owner = ownerOf(unit, made);
      const mayFire =
        membersUsedOn(unit, variable.name).some((member) => member.startsWith(add)) ||
        reads.some((use) => !isUntil(use) && memberUsed(use) === '');
      const isForSubclasses =
        owner?.node.kind === 'class' &&
        owner.node.modifiers.includes('abstract') &&
        isReachable(unit, variable);
      // RxDart, and our library, also stop when the notifier closes.
      const isEnded = add === 'add' && reads.some((use) => memberUsed(use) === close);
      if (
        mayFire ||
        isEnded ||
        isForSubclasses ||
        /Behavior/.test(nameOf(made)) ||
        (isReachable(unit, variable) && !owner) ||
        (owner?.hasUnknownBase && variable.modifiers.includes('override'))
      )
        return [];

      const isCompleted = reads.some((use) => memberUsed(use) === close);
      const type = /<(\w+)>/.exec(unit.textOf(made) + variable.type)?.[1];
      const value =
        type === 'boolean' || type === 'bool'
          ? 'true'
          : unit.isDart
            ? 'null'
            : type === 'void' || unit.language === 'javascript'
              ? ''
              : 'undefined as never';
      return reads.filter(isUntil).flatMap((use) => {
        const until = notifierIn(use) as Call;
        const pipe = applying(until);
        const operators = operatorsOf(pipe);
        const others = operators.filter((each) => each !== until);
        // On a source that ends anyway, or behind another bound, it does no harm.
        const life = afterOperators(unit, lifeOf(unit, receiverOf(pipe)), others);
        if (life === 'unknown' || life === 'own') return [];
        const end = endOfChain(pipe);
        return [
          {
            node: subscriptionAt(unit, end) ? end : until,
            summary: `'${variable.name}' ${isCompleted ? 'completes without a value' : 'never gives a value'}, so takeUntil never ends this subscription.`,
            advice: `Call ${add}() on it${owner ? ` ${whereToRelease(owner)}` : ''}${isCompleted ? `, before ${close}()` : ''}.`,
            related: [{ node: made, message: 'The notifier is made here' }],
            fix:
              owner && variable.role === 'field'
                ? releaseInTeardown(
                    unit,
                    owner,
                    `Fire '${variable.name}' ${whereToRelease(owner)}`,
                    `${unit.isDart ? '' : 'this.'}${variable.name}.${add}(${value})`,
                  )
                : undefined,
          },
        ];
      });
    }),
};
