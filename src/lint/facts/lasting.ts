// Objects that last as long as the program, and so need no teardown.
import { within } from '../search';
import { nameOf, type Class, type Node } from '../tree';
import type { Unit } from '../unit';
import { constructedBy } from './values';

const APP_WIDGETS = [
  'MaterialApp',
  'CupertinoApp',
  'WidgetsApp',
  'GetMaterialApp',
  'GetCupertinoApp',
];

const namesIn = (text: string): string[] => text.match(/[A-Z][\w$]*/g) ?? [];

function rootsIn(text: string): string[] {
  const starts =
    /\bbootstrap(?:Application\(|:\s*\[)\s*([\w$]+)|\brunApp\(\s*(?:const |new )?(\w+)/g;
  return [...text.matchAll(starts)].map(([, angular, flutter]) => (angular ?? flutter) as string);
}

/** The list after each `providers:`, up to the bracket that closes it. */
function providerLists(text: string): string[] {
  return [...text.matchAll(/[pP]roviders:\s*\[((?:[^[\]]|\[[^[\]]*\])*)\]/g)].map(
    ([, list]) => list as string,
  );
}

const isView = (text: string): boolean => /@(?:Component|Directive)\(/.test(text);
/** A test provides what it likes. */
const isTest = (text: string): boolean => text.includes('TestBed');

function providedByViews(text: string): string[] {
  return isView(text) && !isTest(text) ? providerLists(text).flatMap(namesIn) : [];
}

function providedElsewhere(text: string): string[] {
  return isView(text) || isTest(text) ? [] : providerLists(text).flatMap(namesIn);
}

/** The file in hand may be newer than what the project has read. */
function isFoundBy(unit: Unit, find: (text: string) => string[], name: string): boolean {
  return (
    unit.once(find.name, () => find(unit.text)).includes(name) ||
    unit.project.gather(find).has(name)
  );
}

/** Whether Angular makes one for each instance of some component. */
export function isProvidedByView(unit: Unit, node: Class): boolean {
  return (
    node.decorators.some(
      (text) => text.startsWith('@Injectable') && !text.includes('providedIn'),
    ) && isFoundBy(unit, providedByViews, node.name)
  );
}

/** The class keeps its one instance, or only its own file can make one, and keeps that. */
export function isSingleton(unit: Unit, node: Class): boolean {
  const isInstance = (value: Node | undefined): boolean =>
    constructedBy(unit, value)?.split('.')[0] === node.name;
  const holdsInstance = (member: Node): boolean =>
    member.kind === 'variable' &&
    member.modifiers.includes('static') &&
    (/^\w+/.exec(member.type)?.[0] === node.name || unit.valuesOf(member).some(isInstance));
  if (node.children.some(holdsInstance)) return true;
  const kept = unit.parsed.root.children.filter(
    (each) => each.kind === 'variable' && isInstance(each.value),
  );
  const isMadeOnlyHere = unit.isDart
    ? unit.text.includes(`${node.name}._`)
    : !node.modifiers.includes('export');
  return (
    kept.length === 1 &&
    isMadeOnlyHere &&
    !isEverEnded(unit, kept[0] as Node) &&
    madeOnce(unit, node)
  );
}

function madeOnce(unit: Unit, { name }: Class): boolean {
  return unit.mentionsOf(name).length === 1;
}

function isEverEnded(unit: Unit, variable: Node): boolean {
  const uses = variable.kind === 'variable' ? unit.readsOf(variable) : [];
  return uses.some(({ parent }) => unit.vocabulary.teardowns.includes(nameOf(parent)));
}

/** The widget of a State, or else the class's own name. */
function viewNameOf(unit: Unit, node: Class): string {
  const head = unit.text.slice(node.start, node.bodyStart);
  return (unit.isDart && /extends \w+<(\w+)/.exec(head)?.[1]) || node.name;
}

function isRoot(unit: Unit, node: Class): boolean {
  const name = viewNameOf(unit, node);
  // Its author expects it to go, as the root of a library's view does.
  if (unit.memberOf(node, 'componentWillUnmount')) return false;
  const buildsApp = APP_WIDGETS.some((app) => within(unit.mentionsOf(app), node).length > 0);
  return (
    unit.guesses('root-class', name || unit.baseName) || buildsApp || isFoundBy(unit, rootsIn, name)
  );
}

/** Stands among the names for any file, so that an empty package can be told from no package. */
const ANY_FILE = '*';

/** The classes that a widget or a provider makes, below the root of the app. */
function madeInViews(text: string): string[] {
  const isBelowRoot =
    /extends \w*(?:State<|Widget\b)|[aA]utoDispose/.test(text) &&
    !/runApp\(|MaterialApp/.test(text);
  const made = isBelowRoot ? (text.match(/\b_?[A-Z]\w*(?=(?:\.\w+)?\(|\.new\b)/g) ?? []) : [];
  return [ANY_FILE, ...new Set(made)];
}

/** A notifier with no teardown, which no view makes, is one of the app's own models. */
export function isAppModel(unit: Unit, { name }: Class): boolean {
  return unit.project.gather(madeInViews).has(ANY_FILE) && !isFoundBy(unit, madeInViews, name);
}

export function lastsForGood(unit: Unit, node: Class): boolean {
  const head = unit.text.slice(node.start, node.bodyStart);
  if (isProvidedByView(unit, node)) return false;
  if (/@NgModule|providedIn:\s*['"](?:root|platform)|@(?:lazy)?[sS]ingleton/.test(head))
    return true;
  if (/@Injectable/.test(head) && isFoundBy(unit, providedElsewhere, node.name)) return true;
  if (/keepAlive: true/.test(head) && !unit.textOf(node).includes('ref.watch')) return true;
  return isSingleton(unit, node) || isRoot(unit, node);
}
