// The text that releases a subscription, and the edits that make it possible.
import { EVENT_TARGETS } from '../../../instrumentation/catalogue/web';
import { handlerOf, optionsOf, topicOf } from '../facts/acquiring';
import { preferredRelease } from '../facts/releases';
import type { Subscription } from '../facts/subscriptions';
import { around, nameOf, optionOf, outerRange, receiverOf, type Node } from '../tree';
import type { Declaration, Unit } from '../unit';
import { freeName } from './declarations';
import { insert, replace, withoutSemicolon, type Edit } from './edit';
import { isStable } from './safety';
import { Style } from './style';

/** A release that may stand in a closure after the statement that acquires. */
export interface Releasing {
  readonly edits: Edit[];
  readonly release: string;
  readonly isSafe: boolean;
}

export const outerText = (unit: Unit, node: Node): string => unit.textOf(outerRange(node));

/** The statement of a block that is nothing but this node. */
export function statementOf({ parent }: Node): Node | undefined {
  const holder = parent?.parent?.kind;
  return parent?.kind === 'statement' && (holder === 'block' || holder === 'file')
    ? parent
    : undefined;
}

export function usesHandle(subscription: Subscription): boolean {
  return preferredRelease(subscription).by.includes('handle') && !usesHandler(subscription);
}

export const usesHandler = (subscription: Subscription): boolean =>
  preferredRelease(subscription).by === 'same-handler';

/** Whether the handle is all that its release needs. */
export function isSelfContained(subscription: Subscription): boolean {
  const needsSource =
    preferredRelease(subscription).by === 'handle-argument' && !subscription.acquire.isGlobal;
  return usesHandle(subscription) && !needsSource;
}

/** Releases by the handle, as `handle?.cancel()` does where it may be unset. */
export function releaseOfHandle(
  subscription: Subscription,
  handle: string,
  mayBeUnset = false,
): string {
  const release = preferredRelease(subscription);
  if (release.by === 'calling-handle') return `${handle}${mayBeUnset ? '?.' : ''}()`;
  if (release.by === 'handle-method') return `${handle}${mayBeUnset ? '?' : ''}.${release.call}()`;
  return `${release.call}(${handle})`;
}

/** Outside its call, a handler's parameters lose the types that they got from it. */
function annotationOf(unit: Unit, subscription: Subscription, handler: Node): string {
  const needsType = handler.kind === 'function' && handler.parameters.some(({ type }) => !type);
  if (unit.language !== 'typescript' || !needsType) return '';
  if (subscription.api.id !== EVENT_TARGETS.id) return ': (...args: any[]) => void';
  const topic = topicOf(subscription.call, subscription) as Node;
  const maps: Record<string, string> = { window: 'Window', document: 'Document' };
  const map = maps[unit.textOf(subscription.source)];
  // An event of the user's own is in no map.
  const isStandard = /^['"][a-z]+['"]$/.test(unit.textOf(topic));
  return map && isStandard
    ? `: (event: ${map}EventMap[${unit.textOf(topic)}]) => void`
    : ': EventListener';
}

/** The text that says whether a listener captures, which its removal must repeat. */
function captureOf(unit: Unit, subscription: Subscription): string | undefined {
  const options = optionsOf(subscription.call, subscription);
  if (options?.kind !== 'object') return options && outerText(unit, options);
  const capture = optionOf(subscription.call, 'capture');
  return capture && `{ ${unit.textOf(capture)} }`;
}

/** Whether no other object adds the same function. A removal would take that one's listener too. */
export function isOwnHandler(unit: Unit, handler: Node): boolean {
  if (['function', 'this'].includes(handler.kind) || nameOf(handler) === 'bind') return true;
  const declaration = unit.declarationOf(handler);
  if (!declaration || declaration.modifiers.includes('static')) return false;
  const holder = declaration.parent?.kind === 'class' ? declaration.parent : undefined;
  // Dart and Vue bind each method to its object.
  if (holder && (unit.isDart || holder.modifiers.includes('options'))) return true;
  if (!holder && !around(declaration, 'function')) return false;
  return isMadeAnew(unit, declaration);
}

function isMadeAnew(unit: Unit, declaration: Declaration): boolean {
  if (declaration.kind === 'function') {
    // All objects share a method, unless the constructor has put a bound one in its place.
    return declaration.role !== 'method' || unit.writesOf(declaration).length > 0;
  }
  const values = unit.valuesOf(declaration);
  return values.length > 0 && values.every(({ kind }) => kind === 'function' || kind === 'call');
}

/** Puts each part of a call that may change into a constant, in the order of their evaluation. */
class Constants {
  readonly edits: Edit[] = [];

  constructor(
    private readonly unit: Unit,
    private readonly statement: Node,
  ) {}

  textFor(node: Node, wanted: string, annotation = ''): string {
    const { unit } = this;
    if (isStable(unit, node)) return outerText(unit, node);
    const name = freeName(unit, wanted);
    // Dart's lints want a local function to be declared as one.
    const isDartFunction = unit.isDart && node.kind === 'function';
    const declaration = isDartFunction
      ? `void ${name}${unit.textOf(node)}`
      : `${unit.isDart ? 'final' : 'const'} ${name}${annotation} = ${outerText(unit, node)}`;
    const edit = Style.of(unit).before(this.statement, declaration);
    const hasBlock = isDartFunction && node.body?.kind === 'block';
    this.edits.push(hasBlock ? withoutSemicolon(edit) : edit);
    this.edits.push(replace(outerRange(node), name));
    return name;
  }
}

/** The text from the end of the source to the name of the method: a dot, or `?.`. */
function accessOf(unit: Unit, { call, source }: Subscription): string {
  const between = unit.text.slice(outerRange(source).end, call.callee.end);
  return /^\s*[?!]?\./.exec(between)?.[0].trim() ?? '.';
}

function byHandler(unit: Unit, subscription: Subscription, statement: Node): Releasing | undefined {
  const { call, source, acquire } = subscription;
  const release = preferredRelease(subscription);
  const handler = handlerOf(call, subscription);
  if (!handler || !('call' in release)) return undefined;
  if (!acquire.isGlobal && receiverOf(call) !== source) return undefined;
  const constants = new Constants(unit, statement);
  const receiver = acquire.isGlobal
    ? ''
    : constants.textFor(source, 'source') + accessOf(unit, subscription);
  const topic = topicOf(call, subscription);
  const args = [
    topic && constants.textFor(topic, 'topic'),
    constants.textFor(handler, 'listener', annotationOf(unit, subscription, handler)),
    captureOf(unit, subscription),
  ];
  return {
    edits: constants.edits,
    release: `${receiver}${release.call}(${args.filter(Boolean).join(', ')})`,
    isSafe: isOwnHandler(unit, handler),
  };
}

function byHandle(unit: Unit, subscription: Subscription, statement: Node): Releasing {
  const { call, source, api } = subscription;
  const constants = new Constants(unit, statement);
  const receiver = isSelfContained(subscription) ? '' : `${constants.textFor(source, 'source')}.`;
  const isCalled = preferredRelease(subscription).by === 'calling-handle';
  const noun = /^[a-z]+$/.test(api.noun) ? api.noun : 'handle';
  const name = freeName(unit, isCalled ? 'stop' : noun);
  const declaring = insert(statement.start, `${unit.isDart ? 'final' : 'const'} ${name} = `);
  const mayBeUnset = /\?\./.test(unit.textOf(call.callee));
  return {
    edits: [...constants.edits, declaring],
    release: receiver + releaseOfHandle(subscription, name, mayBeUnset),
    isSafe: outerRange(call).start === call.start,
  };
}

/** For a call that is a statement of its own, or that initialises a constant. */
export function releasingOf(unit: Unit, subscription: Subscription): Releasing | undefined {
  const { call } = subscription;
  if (
    call.parent?.kind === 'variable' &&
    call.parent.role === 'local' &&
    isSelfContained(subscription)
  ) {
    const isSafe = unit.writesOf(call.parent).length === 0;
    return { edits: [], release: releaseOfHandle(subscription, call.parent.name), isSafe };
  }
  const statement = statementOf(call);
  if (!statement) return undefined;
  if (usesHandler(subscription)) return byHandler(unit, subscription, statement);
  return usesHandle(subscription) ? byHandle(unit, subscription, statement) : undefined;
}
