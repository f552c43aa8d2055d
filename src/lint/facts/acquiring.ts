// Which entry of the catalogue a call belongs to. Many things are named `subscribe` or `on`.
import { DART_STREAMS, OUR_STREAMS } from '../../../instrumentation/catalogue/dart-async';
import { RENDERER } from '../../../instrumentation/catalogue/lint-apis';
import { RXJS } from '../../../instrumentation/catalogue/rxjs';
import { nameOf, optionOf, receiverOf, type Call, type Node } from '../tree';
import type { Unit } from '../unit';
import { isUsers, type Acquiring } from '../vocabulary';
import { findClass } from './links';
import { isObservable, isStore } from './observables';
import { isEndlessChain } from './timer-chains';
import { resolve, typeOf } from './types';
import { constructedBy, isGlobal } from './values';

/** Whether the receiver is spelt as only an observable is. */
const isOnObservable = (call: Call): boolean => /\$$|^pipe$/.test(nameOf(receiverOf(call)));

function isRxjs(unit: Unit, call: Call): boolean {
  const receiver = receiverOf(call) as Node;
  if (call.args[0]?.kind === 'string') return false;
  if (isOnObservable(call)) return true;
  if (unit.imports(/^(?:rxjs|@angular\/|@ngrx\/)/)) return !isStore(unit, receiver);
  return isObservable(unit, receiver);
}

/** Riverpod's `ref.listen` has two plain arguments, and some plugins' `listen` has none. */
function isDartStream(unit: Unit, { args, callee }: Call): boolean {
  // A class of the project may have a `listen` that gives no subscription.
  const type = resolve(unit, callee)?.node.type;
  if (type && !type.includes('Subscription')) return false;
  return args.filter(({ kind }) => kind !== 'property').length === 1;
}

/** A server's `listen` is given a number. */
function isOurStream(unit: Unit, { args }: Call): boolean {
  return unit.imports(/^streamscope/) && args[0]?.kind !== 'other';
}

/** These libraries' handlers are optional, so other signs tell their calls. */
const STREAM_LIBRARIES = new Map([
  [RXJS.id, isRxjs],
  [DART_STREAMS.id, isDartStream],
  [OUR_STREAMS.id, isOurStream],
]);

export const isStream = ({ api }: Acquiring): boolean => STREAM_LIBRARIES.has(api.id);

/** `f()` or `window.f()`, unless the file has its own `f`. */
function isGlobalCall(unit: Unit, call: Call, { api }: Acquiring): boolean {
  const receiver = receiverOf(call);
  if (receiver) return isGlobal(unit, receiver);
  const declaration = unit.declarationOf(call.callee);
  // A user's function is imported or declared somewhere, at the top of a file.
  if (isUsers(api)) return !declaration || declaration.parent?.kind === 'file';
  const from = unit.moduleOf(nameOf(call));
  return !declaration && (from === undefined || /^(?:node:)?timers$|firebase/.test(from));
}

/** A class of the project may share its name with a library's. */
function isProjectClass(unit: Unit, name: string): boolean {
  const found = findClass(unit, name);
  return (
    found !== undefined &&
    !/pub-cache|node_modules|[\\/]packages[\\/]flutter[\\/]/.test(found.unit.file)
  );
}

function isCalledSo(unit: Unit, call: Call, acquiring: Acquiring): boolean {
  const { acquire, api } = acquiring;
  if (acquire.isNew)
    return constructedBy(unit, call) !== undefined && !isProjectClass(unit, acquire.call);
  const receiver = receiverOf(call);
  if (call.isNew) return false;
  if (acquire.isGlobal) return isGlobalCall(unit, call, acquiring);
  if (api.id === RENDERER.id)
    return receiver !== undefined && /^Renderer2?$/.test(typeOf(unit, receiver)?.name ?? '');
  return acquire.of ? nameOf(receiver) === acquire.of : receiver !== undefined;
}

function hasTopic(call: Call, acquiring: Acquiring): boolean {
  const { api, acquire } = acquiring;
  const kind = topicOf(call, acquiring)?.kind;
  if (acquire.topic === undefined || isUsers(api))
    return acquire.topic === undefined || kind !== undefined;
  return (
    kind === 'string' || kind === 'member' || (kind === 'name' && acquire.call !== 'subscribe')
  );
}

function hasHandler(call: Call, acquiring: Acquiring): boolean {
  const { api, acquire } = acquiring;
  if (acquire.handler === undefined) return true;
  const kind = handlerOf(call, acquiring)?.kind ?? 'other';
  // Without a topic, a second argument shows that this is some other API of the same name.
  const hasMore =
    acquire.topic === undefined && !acquire.isGlobal && call.args.length > acquire.handler + 1;
  return (
    ['function', 'name', 'member', 'call', 'this'].includes(kind) && (isUsers(api) || !hasMore)
  );
}

function matches(unit: Unit, call: Call, acquiring: Acquiring): boolean {
  const { api } = acquiring;
  if (!isCalledSo(unit, call, acquiring)) return false;
  const isOfLibrary = STREAM_LIBRARIES.get(api.id);
  if (isOfLibrary) return isOfLibrary(unit, call);
  // The user's own `subscribe` does not take over those of RxJS.
  if (isUsers(api) && isOnObservable(call)) return false;
  if (api.repeatsItself) return isEndlessChain(unit, call, handlerOf(call, acquiring));
  return hasHandler(call, acquiring) && hasTopic(call, acquiring);
}

export function handlerOf({ args }: Call, { acquire }: Acquiring): Node | undefined {
  return acquire.handler === undefined ? undefined : args[acquire.handler];
}

export function topicOf({ args }: Call, { acquire }: Acquiring): Node | undefined {
  return acquire.topic === undefined ? undefined : args[acquire.topic];
}

/** What follows a listener's handler, as the third argument of `addEventListener` does. */
export function optionsOf({ args }: Call, { acquire }: Acquiring): Node | undefined {
  const isListener = acquire.handler !== undefined && acquire.topic !== undefined;
  return isListener ? args[(acquire.handler as number) + 1] : undefined;
}

/** Whether the call itself may say when it ends. */
export function isBounded(unit: Unit, call: Call, acquiring: Acquiring): boolean {
  if (acquiring.acquire.endsItself || optionOf(call, 'signal') || optionOf(call, 'once'))
    return true;
  const options = optionsOf(call, acquiring);
  if (!options || /^(?:true|false|this)$/.test(unit.textOf(options))) return false;
  // Options that are not written out may hold either of those.
  return options.kind !== 'object' || options.children.some(({ kind }) => kind !== 'property');
}

/** Dart's named constructor, such as `AnimationController.unbounded`, goes by its class. */
export function acquiringOf(unit: Unit, call: Call): Acquiring | undefined {
  const { acquiring } = unit.vocabulary;
  const named = unit.isDart ? acquiring.get(nameOf(receiverOf(call))) : undefined;
  const candidates = acquiring.get(nameOf(call)) ?? named?.filter(({ acquire }) => acquire.isNew);
  return candidates?.find((each) => matches(unit, call, each));
}
