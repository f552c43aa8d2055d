// What the project's own functions and classes acquire for their callers.
import type { ApiEntry } from '../../../instrumentation/catalogue/entries';
import {
  DART_DEVICES,
  DART_NOTIFIERS,
  disposableBy,
  STORES,
} from '../../../instrumentation/catalogue/lint-apis';
import { nameOf, receiverOf, resultsOf, type Call, type Node } from '../tree';
import { functionIn, type Unit } from '../unit';
import { hasHandle, WRAPPED, type Acquiring } from '../vocabulary';
import { acquiringOf, isBounded, isStream } from './acquiring';
import { RELEASES_WITH_CALLER } from './bags';
import { endingOf } from './class-owners';
import { endedBy } from './dart-teardowns';
import { isSingleton } from './lasting';
import { isLasting } from './life';
import { findClass } from './links';
import { lifeOf } from './sources';
import { classOf, resolve, typeOf } from './types';
import { constructedBy } from './values';

/** The calls with which a returned function takes a handler out of a store's own list. */
const TAKING_OUT = ['delete', 'splice', 'filter', 'remove', 'unsubscribe', 'clearInterval'];

function isReleasingClosure(unit: Unit, value: Node): boolean {
  const func = unit.functionOf(value);
  const names = [...unit.vocabulary.removers, ...TAKING_OUT];
  return func?.parameters.length === 0 && unit.callsIn(func, ...names).length > 0;
}

function apiOfHandle(unit: Unit, call: Call): ApiEntry | undefined {
  const acquiring = acquiringOf(unit, call);
  if (!acquiring || !hasHandle(acquiring.api) || isBounded(unit, call, acquiring)) return undefined;
  const goesOn = !isStream(acquiring) || isLasting(lifeOf(unit, receiverOf(call)));
  return goesOn ? acquiring.api : undefined;
}

/** The API of what a function returns: a subscription's own handle, or a function that releases. */
function apiOfResult(unit: Unit, result: Node): ApiEntry | undefined {
  const variable = unit.variableOf(result);
  const value = variable?.value ?? result;
  if (value.kind !== 'call') return isReleasingClosure(unit, value) ? STORES : undefined;
  const isKeptToo = variable !== undefined && unit.readsOf(variable).length > 1;
  return isKeptToo ? undefined : apiOfHandle(unit, value);
}

/** A call that hands a function of the project a handler, and is given the way to release it. */
export function wrappedAcquiring(unit: Unit, call: Call): Acquiring | undefined {
  const handler = call.args.findIndex((arg) => unit.functionOf(arg) !== undefined);
  // A hook releases what it acquires, and returns its release only as a courtesy.
  const found = /^use[A-Z]/.test(nameOf(call)) ? undefined : resolve(unit, call.callee);
  const func = functionIn(found?.node);
  if (!found || !func || func.modifiers.includes('async')) return undefined;
  // One that ties itself to its caller's end returns its release only for an earlier end.
  const releasesItself = RELEASES_WITH_CALLER.test(found.unit.textOf(func));
  const [api, ...others] = resultsOf(func).map((result) => apiOfResult(found.unit, result));
  if (!api || releasesItself || others.some((other) => other !== api)) return undefined;
  const release = api.release.filter(({ by }) => by !== 'same-handler');
  return {
    api: { ...api, id: WRAPPED + api.id, release, repeatsItself: false },
    acquire: {
      call: nameOf(call),
      handler,
      isGlobal: call.callee.kind === 'name' || api.traits.includes('self-driven'),
    },
  };
}

/** A Dart constructor call of a package that cannot be read, which its name shows to hold a device. */
export function deviceAcquiring(unit: Unit, call: Call): Acquiring | undefined {
  const type = constructedBy(unit, call)?.split('.')[0] ?? '';
  if (!unit.guesses('device-holder', type) || findClass(unit, type)) return undefined;
  return { api: DART_DEVICES, acquire: { call: nameOf(call), isNew: true } };
}

/** A Dart constructor call that makes an object with a teardown. */
export function disposableAcquiring(unit: Unit, call: Call): Acquiring | undefined {
  const made = constructedBy(unit, call) === undefined ? undefined : classOf(typeOf(unit, call));
  if (!made || isSingleton(made.unit, made.node)) return undefined;
  const ending = endingOf(made.unit, made.node);
  if (!ending || ending.mayReopen || ending.framework?.isManaged) return undefined;
  const { teardownName } = ending;
  const isPlain = endedBy(made, teardownName).length === 0;
  if (isPlain && teardownName !== 'dispose') return undefined;
  const api = isPlain ? DART_NOTIFIERS : disposableBy(teardownName);
  return { api, acquire: { call: nameOf(call), isNew: true } };
}
