// The calls that subscribe, and what becomes of each result.
import { ownerOf, type Owner } from './owners';
import { holderLife, isGlobal, lifeOf, type Life } from './sources';
import {
  around,
  between,
  callOn,
  nameOf,
  optionOf,
  receiverOf,
  type Call,
  type Node,
  type Variable,
} from './tree';
import type { Unit } from './unit';

export type Fate =
  | { readonly kind: 'dropped' }
  /** In a variable or field, or in the list or composite that one holds. */
  | {
      readonly kind: 'stored';
      readonly variable: Variable;
      readonly isCollected: boolean;
      readonly by: Node;
    }
  | { readonly kind: 'handed-on' };

export interface Subscription {
  readonly call: Call;
  readonly source: Node;
  /** The method that ends it: of the subscription, or for a listener of its source. */
  readonly release: 'unsubscribe' | 'cancel' | 'removeListener' | 'removeEventListener';
  readonly isListener: boolean;
  readonly life: Life;
  readonly fate: Fate;
  readonly owner: Owner | undefined;
}

export const ADDERS = ['on', 'addListener', 'addEventListener'];
export const REMOVERS = ['off', 'removeListener', 'removeEventListener'];
/** Calls on a source that take its listeners away, or end it. */
export const SOURCE_ENDINGS = [
  'removeAllListeners',
  'close',
  'destroy',
  'dispose',
  'end',
  'disconnect',
  'terminate',
  'kill',
  'complete',
  'stop',
  'quit',
  'abort',
];

function fateOf(unit: Unit, node: Node): Fate {
  const { parent } = node;
  if (parent?.kind === 'statement') return { kind: 'dropped' };
  if (
    parent?.kind === 'await' ||
    (parent?.kind === 'branch' && parent.test !== node && parent.parent?.kind === 'statement')
  )
    return fateOf(unit, parent);
  const isAdded =
    parent?.kind === 'call' &&
    ['push', 'add'].includes(nameOf(parent)) &&
    parent.callee !== node &&
    parent.parent?.kind === 'statement';
  const variable =
    parent?.kind === 'variable'
      ? parent
      : unit.variableOf(
          parent?.kind === 'assign' && parent.parent?.kind !== 'call'
            ? parent.target
            : isAdded
              ? receiverOf(parent)
              : undefined,
        );
  if (
    !variable ||
    !parent ||
    variable.modifiers.includes('using') ||
    variable.modifiers.includes('export')
  )
    return { kind: 'handed-on' };
  const isUnused =
    variable.role === 'local' &&
    !isAdded &&
    variable.parent?.kind !== 'file' &&
    unit.readsOf(variable).length === 0;
  return isUnused
    ? { kind: 'dropped' }
    : { kind: 'stored', variable, isCollected: isAdded, by: parent };
}

function releaseOf(unit: Unit, call: Call, source: Node): Subscription['release'] | undefined {
  const [first, second] = call.args;
  const name = nameOf(call);
  if (name === 'subscribe') {
    const isRxjs =
      unit.imports(/^(?:rxjs|@angular\/|@ngrx\/)/) || /\$$|^pipe$/.test(nameOf(source));
    return !unit.isDart && isRxjs && first?.kind !== 'string' ? 'unsubscribe' : undefined;
  }
  if (name === 'listen') {
    const isStream = unit.isDart
      ? first !== undefined && first.kind !== 'property' && (!second || second.kind === 'property')
      : unit.imports(/^streamscope/) && first?.kind !== 'other';
    return isStream && !optionOf(call, 'signal') ? 'cancel' : undefined;
  }
  // A `once` that is not written as a literal, and options that are not, may end it.
  const third = call.args[2];
  const isBounded =
    optionOf(call, 'once') ??
    optionOf(call, 'signal') ??
    (third && third.kind !== 'object' && !/^(?:true|false)$/.test(unit.textOf(third)));
  if (unit.isDart || !second || isBounded || (first?.kind !== 'string' && first?.kind !== 'member'))
    return undefined;
  return name === 'addEventListener' ? 'removeEventListener' : 'removeListener';
}

function find(unit: Unit): Subscription[] {
  return unit.callsTo('subscribe', 'listen', ...ADDERS).flatMap((call): Subscription[] => {
    let source = receiverOf(call);
    const release = source && releaseOf(unit, call, source);
    if (!source || !release) return [];
    const isListener = release.startsWith('remove');
    while (isListener && source.kind === 'call' && ADDERS.includes(nameOf(source)))
      source = receiverOf(source) ?? source.callee;
    // An element's listeners go with the element.
    const isElement =
      release === 'removeEventListener'
        ? !isGlobal(unit, source) &&
          !/signal|bus|target|channel|socket|source|emitter|events/i.test(nameOf(source))
        : isListener && /^\W*(?:el|node|svg)$|[eE]lement$/.test(nameOf(source));
    const life = isElement
      ? 'unknown'
      : isListener
        ? holderLife(unit, source)
        : lifeOf(unit, source);
    const isChained = isListener && callOn(call) !== undefined;
    return [
      {
        call,
        source,
        release,
        isListener,
        life,
        fate:
          isChained || call.parent?.kind === 'cascade' ? { kind: 'dropped' } : fateOf(unit, call),
        owner: ownerOf(unit, call),
      },
    ];
  });
}

const byCall = (unit: Unit): Map<Node, Subscription> =>
  unit.once('subscriptions', () => new Map(find(unit).map((each) => [each.call, each])));

export const subscriptionsIn = (unit: Unit): Subscription[] => [...byCall(unit).values()];
export const subscriptionAt = (unit: Unit, call: Node | undefined): Subscription | undefined =>
  call && byCall(unit).get(call);

/** The subscription whose handler a node is directly in. */
export function listenerAround(unit: Unit, node: Node): Subscription | undefined {
  const holder = around(node, 'function')?.parent;
  return holder?.kind === 'property'
    ? holder.name === 'next'
      ? subscriptionAt(unit, holder.parent?.parent)
      : undefined
    : subscriptionAt(unit, holder);
}

const lastNameOf = (node: Node | undefined): string => nameOf(node).replace(/^[_#]/, '');

/** Whether the file takes a listener off its source, in any place. */
export function isRemoved(unit: Unit, { call, source }: Subscription): boolean {
  // A type that is not written out may be any.
  const typeOf = ({ args: [type] }: Call): string =>
    type?.kind === 'string' || type?.kind === 'member' ? unit.keyOf(type) : '';
  const removed = unit.once(
    'removed',
    () =>
      new Set([
        ...unit.callsTo(...REMOVERS).map(typeOf),
        ...unit
          .callsTo('removeAllListeners')
          .map((each) => `${typeOf(each)}\n${lastNameOf(receiverOf(each))}`),
      ]),
  );
  return ['', typeOf(call)].some(
    (type) => removed.has(type) || removed.has(`${type}\n${lastNameOf(source)}`),
  );
}

/** Whether its owner ends the source, or something that the source is part of. */
export function endsWithOwner(unit: Unit, { source, owner }: Subscription): boolean {
  const parts = new Set<string>();
  for (
    let part: Node | undefined = source;
    part;
    part = part.kind === 'member' ? part.object : part.kind === 'call' ? part.callee : undefined
  )
    parts.add(lastNameOf(part));
  parts.delete('');
  const ended =
    owner &&
    unit.onceFor(
      owner.node,
      'ended',
      () =>
        new Set(
          unit.callsIn(owner.node, ...SOURCE_ENDINGS).map((call) => lastNameOf(receiverOf(call))),
        ),
    );
  return [...parts].some((part) => ended?.has(part));
}

/** Whether a node runs only under some condition, within its function. */
export function isConditional(unit: Unit, node: Node): boolean {
  const func = around(node, 'function');
  const firstExit = (block: Node): number =>
    unit.onceFor(
      block,
      'first exit',
      () =>
        block.children.find((each) => each.kind === 'branch' && each.children.some(leaves))?.end ??
        Infinity,
    );
  const isAfterExit = (outer: Node): boolean =>
    outer.kind === 'block' && firstExit(outer) <= node.start;
  return between(node, func).some((outer) => outer.kind === 'branch' || isAfterExit(outer));
}

function leaves(node: Node): boolean {
  return (
    node.kind === 'return' ||
    node.kind === 'throw' ||
    (node.kind === 'block' && node.children.some(leaves))
  );
}
