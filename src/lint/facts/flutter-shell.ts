// The widgets that a Flutter app's root puts around its navigator. They never end.
import { around, between, nameOf, type Call, type Class, type Node } from '../tree';
import type { Unit } from '../unit';
import { isConditional } from './flow';
import { isRoot, widgetNameOf } from './lasting';
import { unitOf } from './links';

/** What Flutter puts on a route, which the navigator may replace. */
const PAGE_ARGUMENT = /^(?:home|body|routes|pages|getPages|on\w+Route|router\w+)$/;
const PAGE_CALL = /(?:Route|Page)$|^(?:push|show)/;

/** The widget's own file, and that of each flavour's root. */
const MAX_FILES = 4;
/** How many widgets may lie between the root and this one. */
const MAX_DEPTH = 3;

function constructedIn(text: string): string[] {
  return [...new Set(text.match(/\b_?[A-Z]\w*(?=\()/g))];
}

function isBuiltByRoot(unit: Unit, call: Call, depth: number): boolean {
  const outers = between(call, undefined);
  const isOfPage = (outer: Node): boolean =>
    outer.kind === 'property' ? PAGE_ARGUMENT.test(outer.name) : PAGE_CALL.test(nameOf(outer));
  if (isConditional(unit, call) || outers.some(isOfPage)) return false;
  const host = around(call, 'class');
  if (!host) return outers.some((outer) => nameOf(outer) === 'runApp');
  return isRoot(unit, host) || isAboveNavigator(unit, host, depth + 1);
}

/** Whether only a Flutter app's root builds a widget, or a State's widget, and not as a page. */
export function isAboveNavigator(unit: Unit, view: Class, depth = 0): boolean {
  const name = widgetNameOf(unit, view);
  const modules = unit.project.filesWith(constructedIn, name);
  // A widget that many files build is no part of the root, and they need not be parsed.
  if (modules.length > MAX_FILES || depth > MAX_DEPTH) return false;
  const byRoot = modules
    .map(unitOf)
    .flatMap((each) => each.callsTo(name).map((call) => isBuiltByRoot(each, call, depth)));
  return byRoot.length > 0 && byRoot.every(Boolean);
}
