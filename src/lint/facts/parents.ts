// Whether a source that a Flutter widget is given goes when the widget does.
import { around, nameOf, optionOf, type Call, type Class, type Node } from '../tree';
import type { Unit } from '../unit';
import { holderLife } from './holders';
import { PAGE_ANCESTORS } from './known-names';
import type { Found } from './links';
import { constructionsOf, showingAt } from './made';
import { choicesOf, partsOf } from './values';

/** How many widgets may hand a source down. */
const MAX_DEPTH = 3;

/** `controller` for `widget.controller.stream`, also through a field or a getter that stands for it. */
function argumentNameOf(unit: Unit, source: Node): string | undefined {
  const [first, second, ...rest] = partsOf(source).reverse();
  // What lies deeper in the parent's object may be the app's.
  if (rest.length > 1) return undefined;
  if (nameOf(first) === 'widget') return nameOf(second);
  const declared = unit.declarationOf(first);
  if (declared?.kind === 'variable' && declared.role === 'field' && !declared.value)
    return declared.name;
  const value = declared?.kind === 'variable' ? declared.value : declared?.body;
  const [origin, member] = value ? partsOf(value).reverse() : [];
  return nameOf(origin) === 'widget' ? nameOf(member) : undefined;
}

function endsWithChild({ unit, node: call }: Found<Call>, name: string, depth: number): boolean {
  const given = optionOf(call, name)?.value;
  if (!given) return false;
  const life = holderLife(unit, given);
  if (life === 'fresh') return true;
  const parent = around(call, 'class');
  if (!parent || showingAt(unit, call).stay === 'passing') return false;
  if (life !== 'outside') return true;
  return depth < MAX_DEPTH && isParentsOwn(unit, parent, given, depth + 1);
}

/** Whether each parent makes the source itself, and shows this widget for as long as it is there. */
export function isParentsOwn(unit: Unit, widget: Class, source: Node, depth = 0): boolean {
  const name = unit.isDart ? argumentNameOf(unit, source) : undefined;
  if (!name) return false;
  const calls = constructionsOf(unit, widget) ?? [];
  return calls.length > 0 && calls.every((call) => endsWithChild(call, name, depth));
}

/** As in `Scrollable.of(context).position`. */
export function isOfPage(unit: Unit, source: Node): boolean {
  const root = partsOf(source).at(-1);
  const variable = unit.variableOf(root);
  const origins = variable ? unit.valuesOf(variable) : [source];
  return origins
    .flatMap((origin) => (origin.kind === 'branch' ? choicesOf(unit, origin) : origin))
    .some((origin) => PAGE_ANCESTORS.has(nameOf(partsOf(origin).at(-1))));
}
