// Clean-ups that may release something in a way that lint does not read. In doubt, they do.
import {
  callOf,
  descendants,
  nameOf,
  receiverOf,
  type Call,
  type Node,
  type Variable,
} from '../tree';
import type { Unit } from '../unit';
import { hasHandle } from '../vocabulary';
import { isInCleanUp, type Owner } from './owner';
import { isGivenHandler, lastNameOf } from './removals';
import type { Subscription } from './subscriptions';
import { isGlobal, partsOf } from './values';

/** Emitters have many words for taking all of their listeners off. */
const CLEARING = /^(?:off|remove|clear|detach|unbind|unlisten|unregister)(?:All\w*)?$/;

function stepsOf(unit: Unit, { node, cleanUps }: Owner): Node[] {
  return unit.onceFor(node, 'steps of clean-up', () => cleanUps.flatMap(descendants));
}

/** Whether a `this` gives access to fields that no `this.name` shows. */
function opensFields(unit: Unit, { parent }: Node, field: string): boolean {
  if (parent?.kind === 'call') {
    const isHelper = parent.callee.kind === 'name' || nameOf(receiverOf(parent)) === 'Object';
    return isHelper && parent.args.length === 1 && nameOf(parent) !== 'untilDestroyed';
  }
  if (parent?.kind !== 'other') return false;
  const text = unit.textOf(parent);
  return text.startsWith('this[') || (text.startsWith('{') && text.split(/[^\w$]/).includes(field));
}

/** As `const { timer } = this`, `this[key]` and `unsubscribeAll(this)` do. */
export function mayReachField(unit: Unit, { role, name }: Variable, owner: Owner): boolean {
  if (unit.isDart || role !== 'field') return false;
  const selves = unit.onceFor(owner.node, 'bare uses of this', () =>
    stepsOf(unit, owner).filter(({ kind, parent }) => kind === 'this' && parent?.kind !== 'member'),
  );
  return selves.some((self) => opensFields(unit, self, name));
}

/** The calls of a clean-up that are not in the catalogue, and that the file does not declare. */
function unknownCallsOf(unit: Unit, owner: Owner): Call[] {
  const { adders, removers, clearers } = unit.vocabulary;
  return unit.onceFor(owner.node, 'unknown calls of clean-up', () => {
    const known = [...adders, ...removers, ...clearers];
    return stepsOf(unit, owner)
      .filter((step) => step.kind === 'call')
      .filter((call) => !known.includes(nameOf(call)) && !unit.functionOf(call.callee));
  });
}

/** As `off.bind(…)` and `forEach(bus.off)` do. */
function handsOnRemover(unit: Unit, owner: Owner): boolean {
  const isHandedOn = (use: Node): boolean => {
    const isTested = use.parent?.kind === 'branch';
    return use.kind === 'member' && !callOf(use) && !isTested && !unit.declarationOf(use);
  };
  return unit.onceFor(owner.node, 'hands on a remover', () =>
    unit.vocabulary.removers
      .flatMap((name) => unit.mentionsOf(name))
      .some((use) => isHandedOn(use) && isInCleanUp(owner, use)),
  );
}

/** Whether a clean-up gives a listener back to its source, by a word of that source's own. */
export function mayTakeBack(unit: Unit, subscription: Subscription, owner: Owner): boolean {
  const { api, source } = subscription;
  if (hasHandle(api)) return false;
  const sourceName = lastNameOf(source);
  const takesBack = (each: Call): boolean => {
    if (!partsOf(each.callee).some((part) => lastNameOf(part) === sourceName)) return false;
    if (isGivenHandler(each, subscription)) return true;
    return CLEARING.test(nameOf(each)) && !isGlobal(unit, source);
  };
  const isTakenBack = sourceName !== '' && unknownCallsOf(unit, owner).some(takesBack);
  return isTakenBack || handsOnRemover(unit, owner);
}
