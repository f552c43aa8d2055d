// The classes and the state bits of dart:async, as a joined program shows them.
import { classNameOf, isSdkClass, isSet, type Fields } from './objects';
import type { Instance } from './service';

const CONTROLLER_CANCELLED = 2;
const CONTROLLER_CLOSED = 4;
const SUBSCRIPTION_DONE = 2;
const SUBSCRIPTION_CANCELLED = 8;
const SUBSCRIPTION_FIRST_PAUSE = 256;
/** A future with no other bit has no result, and none on its way. */
const FUTURE_IGNORES_ERRORS = 1;

const stateIn = (fields: Fields): number => Number(fields.get('_state')?.valueAsString);

export const isController = (object: Instance | undefined): boolean =>
  isSdkClass(object?.class) && /^_(?!AsyncStar)\w+StreamController$/.test(classNameOf(object));

export const isBroadcast = (controller: Instance): boolean =>
  classNameOf(controller).includes('Broadcast');

export const isSubscription = (object: Instance | undefined): boolean =>
  isSdkClass(object?.class) && /^_\w+Subscription$/.test(classNameOf(object));

export const isClosedController = (fields: Fields): boolean =>
  (stateIn(fields) & CONTROLLER_CLOSED) !== 0;

/**
 * Whether its listeners have gone, and nothing told its producer. Adding to a broadcast that nobody
 * hears is usual, unless its `onListen` started something that no `onCancel` stops.
 */
export function isDeserted(controller: Instance, fields: Fields): boolean {
  if (isClosedController(fields)) return false;
  if (!isBroadcast(controller)) return (stateIn(fields) & CONTROLLER_CANCELLED) !== 0;
  const has = (name: string): boolean => isSet(fields.get(name));
  return !has('_firstSubscription') && has('onListen') && !has('onCancel');
}

export const hasEnded = (subscription: Fields): boolean =>
  (stateIn(subscription) & SUBSCRIPTION_CANCELLED) !== 0;

/** It was ended by `cancel`, and not by the end of its stream. */
export const isCancelledSubscription = (object: Instance, fields: Fields): boolean =>
  isSubscription(object) && hasEnded(fields) && (stateIn(fields) & SUBSCRIPTION_DONE) === 0;

export const isPaused = (subscription: Fields): boolean =>
  stateIn(subscription) >= SUBSCRIPTION_FIRST_PAUSE;

export const isPendingFuture = (future: Fields): boolean =>
  stateIn(future) <= FUTURE_IGNORES_ERRORS;
