// Which entry of the catalogue a call belongs to. Many things are named `subscribe` or `on`.
import { DART_STREAMS, OUR_STREAMS } from '../../../instrumentation/catalogue/dart-async';
import { RXJS } from '../../../instrumentation/catalogue/rxjs';
import { nameOf, optionOf, receiverOf, type Call, type Node } from '../tree';
import type { Unit } from '../unit';
import type { Acquiring } from '../vocabulary';
import { isGlobal } from './values';

/** Whether the receiver is spelt as only an observable is. */
const isOnObservable = (call: Call): boolean => /\$$|^pipe$/.test(nameOf(receiverOf(call)));

function isRxjs(unit: Unit, call: Call): boolean {
  const isAround = unit.imports(/^(?:rxjs|@angular\/|@ngrx\/)/) || isOnObservable(call);
  return isAround && call.args[0]?.kind !== 'string';
}

/** Riverpod's `ref.listen` has two plain arguments, and some plugins' `listen` has none. */
function isDartStream(_unit: Unit, { args }: Call): boolean {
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
  if (!api.hasAdapter) return !declaration || declaration.parent?.kind === 'file';
  const from = unit.moduleOf(nameOf(call));
  return !declaration && (from === undefined || /^(?:node:)?timers$/.test(from));
}

function hasTopic(call: Call, { api, acquire }: Acquiring): boolean {
  if (acquire.topic === undefined) return true;
  const kind = call.args[acquire.topic]?.kind;
  if (api.hasAdapter) return kind === 'string' || kind === 'member';
  return kind !== undefined && kind !== 'function';
}

function matches(unit: Unit, call: Call, acquiring: Acquiring): boolean {
  const { api, acquire } = acquiring;
  const isCalledSo = acquire.isGlobal ? isGlobalCall(unit, call, acquiring) : receiverOf(call);
  if (!isCalledSo || call.isNew) return false;
  const isOfLibrary = STREAM_LIBRARIES.get(api.id);
  if (isOfLibrary) return isOfLibrary(unit, call);
  // The user's own `subscribe` does not take over those of RxJS.
  if (!api.hasAdapter && isOnObservable(call)) return false;
  const hasHandler = acquire.handler === undefined || handlerOf(call, acquiring) !== undefined;
  return hasHandler && hasTopic(call, acquiring);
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
  if (acquiring.acquire.endsItself || optionOf(call, 'signal') || optionOf(call, 'once')) {
    return true;
  }
  const options = optionsOf(call, acquiring);
  if (!options || /^(?:true|false)$/.test(unit.textOf(options))) return false;
  // Options that are not written out may hold either of those.
  return options.kind !== 'object' || options.children.some(({ kind }) => kind !== 'property');
}

export function acquiringOf(unit: Unit, call: Call): Acquiring | undefined {
  return unit.vocabulary.acquiring.get(nameOf(call))?.find((each) => matches(unit, call, each));
}
