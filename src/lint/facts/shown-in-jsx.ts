// The places where JSX shows a component.
import { around, between, callOf, nameOf, type Func, type Node } from '../tree';
import type { Unit } from '../unit';
import { conditionsOf, declarationFor, isCallback, memberAround, usesOfFunction } from './flow';
import {
  PASSING,
  shortest,
  showingIn,
  stayInside,
  stayUnder,
  type Showing,
  type Stay,
} from './showing';

/** How many helpers of a render may lie between it and a tag. */
const MAX_HELPERS = 2;

/** A component is named after its variable, also through a wrapper such as `memo`. */
export function functionNameOf(func: Func): string {
  let outer = func.parent;
  while (outer?.kind === 'call') outer = outer.parent;
  return outer?.kind === 'variable' && /^[A-Z]/.test(outer.name)
    ? outer.name
    : declarationFor(func).name;
}

/** Whether it has the name of a component or a hook. */
export const isNamedAsView = (func: Func): boolean => /^(?:use)?[A-Z]/.test(functionNameOf(func));

/** A self-closing element is no markup in the tree, so its tag is read from the text. */
function wrapperAt(unit: Unit, { start, end }: Node): string | undefined {
  if (unit.text[start] !== '<') return undefined;
  return /^<([\w.-]*)/.exec(unit.text.slice(start, end))?.[1] || 'div';
}

/** How long a JSX tag stays in what its function renders. */
function stayOfTag(unit: Unit, tag: Node, func: Func | undefined): Stay {
  // The tag's own element starts at the `<` just before it.
  const outers = between(tag, func).filter(({ start }) => start < tag.start - 1);
  const wrappers = outers.flatMap((outer) => wrapperAt(unit, outer) ?? []);
  const isHandedOn = outers.some(({ kind }) => kind === 'property' || kind === 'loop');
  return shortest([
    isHandedOn ? 'passing' : 'whole',
    ...wrappers.map((each) => stayInside(unit, each)),
    ...conditionsOf(unit, tag, func).map((each) => stayUnder(unit, each)),
  ]);
}

/** A consumer's child and a memo give their result to the render around them. */
function isPartOfRender(unit: Unit, func: Func): boolean {
  return (
    nameOf(func.parent) === 'useMemo' ||
    />\s*\{\s*$/.test(unit.text.slice(Math.max(0, func.start - 80), func.start))
  );
}

function showingsOfHelper(unit: Unit, func: Func, depth: number): Showing[] {
  if (isPartOfRender(unit, func)) return showingsOfTag(unit, func, depth);
  // A list calls it for each item, and a handler at each event.
  if (isCallback(func) || !declarationFor(func).name) return [PASSING];
  const uses = depth < MAX_HELPERS ? usesOfFunction(unit, func) : [];
  if (uses.length === 0) return [showingIn(unit, around(func, 'class'), 'unclear')];
  return uses.flatMap((use) => (callOf(use) ? showingsOfTag(unit, use, depth + 1) : PASSING));
}

export function showingsOfTag(unit: Unit, tag: Node, depth = 0): Showing[] {
  const func = around(tag, 'function');
  const stay = stayOfTag(unit, tag, func);
  const call = around(tag, 'call');
  if (/^(?:render|hydrate(?:Root)?)$/.test(nameOf(call)))
    return [unit.text.includes('unmount') ? PASSING : { stay }];
  if (!func) return [showingIn(unit, undefined, stay)];
  if (func.name === 'render' && memberAround(func))
    return [showingIn(unit, around(func, 'class'), stay)];
  const isComponent = isNamedAsView(func) || (!around(func, 'function') && !around(func, 'class'));
  if (isComponent) return [showingIn(unit, func, stay)];
  return showingsOfHelper(unit, func, depth).map((each) => ({
    ...each,
    stay: shortest([stay, each.stay]),
  }));
}
