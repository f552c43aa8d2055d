// Whether a component or an object ever goes while the app runs, by the places that show it.
import { ANGULAR } from '../../../instrumentation/catalogue/frameworks';
import type { Unit } from '../unit';
import { isApp, isRouted, isUnused } from './files';
import { frameworkOf } from './frameworks';
import { lastsForGood } from './lasting';
import { madeAt } from './made';
import { PASSING, type Part, type Showing, type Stay } from './showing';
import { isShellRoot, shownAt } from './shown';

/** What so many hosts show is no fixed part of the app, and no more files need to be read. */
const MAX_HOSTS = 20;

/** A class in a file of React's is a component, also under a base that cannot be read. */
function isView(unit: Unit, part: Part): boolean {
  if (part.kind === 'function') return true;
  const isOfReact = part.supers.length > 0 && unit.imports(/^react$/);
  return frameworkOf(unit, part)?.isView ?? isOfReact;
}

function isFixed(unit: Unit, part: Part): boolean {
  return isShellRoot(unit, part) || (part.kind === 'class' && lastsForGood(unit, part));
}

/**
 * For what nothing in its package is seen to show. In an app, a view may be unused, or the root of a
 * page. Angular's views and plain objects are found by ways that lint does not follow.
 */
function stayOfUnshown(unit: Unit, part: Part): Stay {
  const isAngulars = part.kind === 'class' && frameworkOf(unit, part)?.id === ANGULAR.id;
  const isUnclear = isView(unit, part) && !isAngulars && isApp(unit) && !isRouted(unit);
  return isUnclear || isUnused(unit, unit) ? 'unclear' : 'passing';
}

function* showingsOf(unit: Unit, part: Part): Generator<Showing> {
  if (!unit.isDart && unit.project.isLibrary()) yield PASSING;
  const isMade = part.kind === 'class' && (unit.isDart || !isView(unit, part));
  let isShown = false;
  for (const showing of isMade ? madeAt(unit, part) : shownAt(unit, part)) {
    isShown = true;
    yield showing;
  }
  if (!isShown) yield { stay: stayOfUnshown(unit, part) };
}

/** The shortest stay on any way from the root to a part. This reads the whole package. */
export function stayOf(partUnit: Unit, part: Part): Stay {
  const parts = new Map([[part, partUnit]]);
  let shortest: Stay = 'whole';
  for (const [each, unit] of parts) {
    if (isFixed(unit, each)) continue;
    if (parts.size > MAX_HOSTS) return 'passing';
    for (const { stay, host } of showingsOf(unit, each)) {
      // One way to its end is enough, and the other files need not be read.
      if (stay === 'passing') return stay;
      if (stay === 'unclear') shortest = stay;
      if (host) parts.set(host.node, host.unit);
    }
  }
  return shortest;
}
