// Whether a component or an object ever goes while the app runs, by the places that show it.
import type { Unit } from '../unit';
import { frameworkOf } from './frameworks';
import { lastsForGood } from './lasting';
import { madeAt } from './made';
import { shortest, type Part, type Showing, type Stay } from './showing';
import { isShellRoot, shownAt } from './shown';

/** How many hosts may lie between the root and a part. This also ends a circle of them. */
const MAX_DEPTH = 10;

function showingsOf(unit: Unit, part: Part): Iterable<Showing> {
  const isMade = part.kind === 'class' && (unit.isDart || !frameworkOf(unit, part));
  return isMade ? madeAt(unit, part) : shownAt(unit, part);
}

/** This reads the whole package. What nothing in it shows, others show as they like. */
export function stayOf(unit: Unit, part: Part, depth = 0): Stay {
  if (isShellRoot(unit, part) || (part.kind === 'class' && lastsForGood(unit, part)))
    return 'whole';
  if (depth > MAX_DEPTH || (!unit.isDart && unit.project.isLibrary())) return 'passing';
  const stays: Stay[] = [];
  for (const { stay, host } of showingsOf(unit, part)) {
    // One way to its end is enough, and the other files need not be read.
    if (stay === 'passing') return stay;
    const hostStay = host ? stayOf(host.unit, host.node, depth + 1) : 'whole';
    if (hostStay === 'passing') return hostStay;
    stays.push(stay, hostStay);
  }
  return stays.length > 0 ? shortest(stays) : 'passing';
}
