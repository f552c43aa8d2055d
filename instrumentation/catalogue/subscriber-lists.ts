// The subscriber lists that nobody has described. A run finds the handler in the list, or hears it called.
import type { ApiDescription } from './entries';

const ADVICE = {
  release: 'Keep the handler, or what the call returns, and take it off the list again',
};

export const SUBSCRIBER_LISTS: ApiDescription = {
  id: 'subscriber-list',
  noun: 'handler',
  traits: [],
  advice: ADVICE,
};

/** The list itself is out of sight, as in a closure. */
export const HIDDEN_LISTS: ApiDescription = {
  id: 'hidden-list',
  noun: 'handler',
  traits: ['heard-late'],
  advice: ADVICE,
};

/**
 * A method of such a name is looked at wherever it is called. Within an owner, so is any other
 * that is given a function. The name decides where to look, and how much proof is needed.
 */
export const SUBSCRIBING_NAME =
  '(?:on|subscribe|listen|observe|watch|on[A-Z]\\w*|add\\w*(?:Listener|Observer|Handler|Watcher|Subscriber))';
export const SUBSCRIBING = new RegExp(`^${SUBSCRIBING_NAME}$`);
