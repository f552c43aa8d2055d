// Whether a component or an object ever goes while the app runs, by the places that show it.
import type { Unit } from '../unit';
import { frameworkOf } from './frameworks';
import { lastsForGood } from './lasting';
import { madeAt } from './made';
import type { Part, Showing, Stay } from './showing';
import { isShellRoot, shownAt } from './shown';

/** What so many hosts show is no fixed part of the app, and no more files need to be read. */
const MAX_HOSTS = 20;

function showingsOf(unit: Unit, part: Part): Iterable<Showing> {
  const isMade = part.kind === 'class' && (unit.isDart || !frameworkOf(unit, part));
  return isMade ? madeAt(unit, part) : shownAt(unit, part);
}

function isFixed(unit: Unit, part: Part): boolean {
  return isShellRoot(unit, part) || (part.kind === 'class' && lastsForGood(unit, part));
}

/**
 * The shortest stay on any way from the root to a part. This reads the whole package. What
 * nothing in it shows, others show as they like.
 */
export function stayOf(partUnit: Unit, part: Part): Stay {
  const parts = new Map([[part, partUnit]]);
  let shortest: Stay = 'whole';
  for (const [each, unit] of parts) {
    if (isFixed(unit, each)) continue;
    if (parts.size > MAX_HOSTS || (!unit.isDart && unit.project.isLibrary())) return 'passing';
    let isShown = false;
    for (const { stay, host } of showingsOf(unit, each)) {
      // One way to its end is enough, and the other files need not be read.
      if (stay === 'passing') return stay;
      if (stay === 'unclear') shortest = stay;
      if (host) parts.set(host.node, host.unit);
      isShown = true;
    }
    if (!isShown) return 'passing';
  }
  return shortest;
}
