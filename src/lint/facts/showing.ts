// One place where a component is shown or an object is made, and how long it stays there.
import type { Class, Func } from '../tree';
import type { Unit } from '../unit';
import type { Found } from './links';

/**
 * How long something stays.
 *
 * - `whole`: for as long as its host, or the app.
 * - `unclear`: it may go, but the project shows no everyday way to that.
 * - `passing`: it comes and goes.
 */
export type Stay = 'whole' | 'unclear' | 'passing';

/** A class, a component's options, or the function of a component or a hook. */
export type Part = Class | Func;

export interface Showing {
  readonly stay: Stay;
  /** What shows or makes it. With none, the app itself does. */
  readonly host?: Found<Part> | undefined;
}

export const PASSING: Showing = { stay: 'passing' };

/** What many files show or make is no fixed part of the app, and they need not be parsed. */
export const MAX_FILES = 4;

/** A test, a story or an example shows things in ways of its own. */
export const TEST_FILE =
  /\.(?:spec|test|stories|cy)\.|_test\.dart$|[\\/](?:__tests__|example[\\/]lib)[\\/]/;

/** A loop, a key, a switch or a slot of a template, each of which makes its content again. */
const REMAKING =
  /^\s*(?:\*\w|:key=|v-(?:for|slot)|@(?:for|switch|case)|\{#(?:each|key)|(?:ng-)?template$)/;

export function shortest(stays: Stay[]): Stay {
  if (stays.includes('passing')) return 'passing';
  return stays.includes('unclear') ? 'unclear' : 'whole';
}

export function stayUnder(unit: Unit, condition: string): Stay {
  if (unit.guesses('steady-condition', condition)) return 'whole';
  const isToggled = REMAKING.test(condition) || unit.guesses('toggle-condition', condition);
  return isToggled ? 'passing' : 'unclear';
}

/** A tag of HTML itself is one word in lower case, and always shows what it holds. */
export function stayInside(unit: Unit, wrapper: string): Stay {
  if (/^[a-z][a-z\d]*$/.test(wrapper) || unit.guesses('steady-wrapper', wrapper)) return 'whole';
  return unit.guesses('passing-wrapper', wrapper) ? 'passing' : 'unclear';
}

export function showingIn(unit: Unit, host: Part | undefined, stay: Stay): Showing {
  return host ? { stay, host: { unit, node: host } } : { stay: shortest([stay, 'unclear']) };
}
