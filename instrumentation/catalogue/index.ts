import { DART_STREAMS, OUR_STREAMS } from './dart-async';
import { DART_LIFETIMES, DART_RESOURCES } from './dart-runtime';
import type { Catalogue } from './entries';
import {
  CLOSABLE,
  DART_COMPONENT,
  DISPOSABLE,
  EFFECT,
  FACTORY,
  SCOPE,
  TEST,
  REQUEST,
  CONNECTION,
  SIGNAL,
} from './lifetimes';
import { EMITTERS, NODE_STREAMS } from './node';
import { RXJS } from './rxjs';
import { INTERVALS, TIMER_CHAINS } from './timers';
import { EVENT_TARGETS, WEB_STREAMS } from './web';

export const BUILT_IN: Catalogue = {
  apis: [
    OUR_STREAMS,
    DART_STREAMS,
    RXJS,
    EMITTERS,
    NODE_STREAMS,
    EVENT_TARGETS,
    WEB_STREAMS,
    INTERVALS,
    TIMER_CHAINS,
  ],
  lifetimes: [DISPOSABLE, CLOSABLE, FACTORY, EFFECT, SCOPE, TEST, REQUEST, CONNECTION, SIGNAL],
};

/** The user's entries come first, so that they decide where both would match. */
export function withBuiltIn(users: Catalogue): Catalogue {
  return {
    apis: [...users.apis, ...BUILT_IN.apis],
    lifetimes: [...users.lifetimes, ...BUILT_IN.lifetimes],
  };
}

/** Adds the lifetimes that only Dart has. They come before `close`, which may only hide an object. */
export function forDart({ apis, lifetimes }: Catalogue): Catalogue {
  return {
    apis,
    lifetimes: lifetimes.flatMap((each) =>
      each.id === CLOSABLE.id ? [DART_COMPONENT, each] : each,
    ),
  };
}

/** All that the agent in a Dart program watches, with the user's own entries first. */
export function forDartAgent(users: Catalogue): Catalogue {
  const { apis, lifetimes } = forDart(withBuiltIn(users));
  return {
    apis: [...apis.filter(({ language }) => language === 'dart'), ...DART_RESOURCES],
    lifetimes: [...lifetimes, ...DART_LIFETIMES],
  };
}
