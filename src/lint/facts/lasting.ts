// Objects that last as long as the program, and so need no teardown.
import type { Find, Module } from '../project';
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

/** The tag that Angular's command puts into the page. */
const ROOT_SELECTOR = /selector:\s*['"]app-root['"]/;
const ROOT_SERVICE = /providedIn:\s*['"](?:root|platform)|@Service\(\)|@(?:lazy)?[sS]ingleton/;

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
export function isFoundBy(unit: Unit, find: Find, name: string): boolean {
  return (
    unit.once(find.name, () => find(unit.text)).includes(name) ||
    unit.project.filesWith(find, name).length > 0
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
export function widgetNameOf(unit: Unit, node: Class): string {
  const head = unit.text.slice(node.start, node.bodyStart);
  return (unit.isDart && /extends \w+<(\w+)/.exec(head)?.[1]) || node.name;
}

/** A React class may be mounted by anyone, and one with a teardown is written for that. */
export function isExpectedToGo(unit: Unit, node: Class): boolean {
  return unit.memberOf(node, 'componentWillUnmount') !== undefined;
}

export function isRoot(unit: Unit, node: Class): boolean {
  const name = widgetNameOf(unit, node);
  if (isExpectedToGo(unit, node)) return false;
  if (node.decorators.some((text) => ROOT_SELECTOR.test(text))) return true;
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
  return (
    unit.project.filesWith(madeInViews, ANY_FILE).length > 0 && !isFoundBy(unit, madeInViews, name)
  );
}

/** How a module or a service locator keeps an object for good. Each captures its class. */
const KEEPERS = [
  /^export (?:default|const \w+(?:: \w+)? =) new ([A-Z]\w*)\(/gm,
  /^(?!const |let |export )\w[\w<>? ]* = ([A-Z]\w*)\(/gm,
  /\bregister(?:Lazy)?Singleton\b[^(]*\(\s*(?:\(\) =>\s*)?([A-Z]\w*)\(/g,
  /\bGet\.put\b[^(]*\(\s*([A-Z]\w*)\([^;]*permanent: true/g,
];

function keptForGood(text: string): string[] {
  return KEEPERS.flatMap((keeper) => [...text.matchAll(keeper)].map(([, name = '']) => name));
}

/** The classes that a script makes on an indented line, and so perhaps many times. */
function madeInFunctions(text: string): string[] {
  return [...text.matchAll(/^[ \t].*?\bnew ([A-Z]\w*)/gm)].map(([, name = '']) => name);
}

function isKeptByApp(unit: Unit, { name }: Class): boolean {
  const madeElsewhere = unit.isDart ? madeInViews : madeInFunctions;
  return isFoundBy(unit, keptForGood, name) && !isFoundBy(unit, madeElsewhere, name);
}

export function basesIn(text: string): string[] {
  return text.match(/(?<=\bextends )[A-Z]\w*/g) ?? [];
}

/** Angular asks for `@Directive()` on any base that injects, also on one of services. */
function isBaseOfServices(unit: Unit, { name, decorators }: Class): boolean {
  if (!decorators.includes('@Directive()')) return false;
  const heirs = unit.project.filesWith(basesIn, name);
  const hasView = ({ text }: Module): boolean => /@(?:Component|Directive)\(\{/.test(text);
  return heirs.some(({ text }) => ROOT_SERVICE.test(text)) && !heirs.some(hasView);
}

/** A Riverpod notifier that is kept, and that watches nothing, is built only once. */
function isKeptAlive(unit: Unit, node: Class, head: string): boolean {
  const text = unit.textOf(node);
  const isKept = head.includes('keepAlive: true') || /^\s*ref\.keepAlive\(\);/m.test(text);
  return isKept && !text.includes('ref.watch');
}

export function lastsForGood(unit: Unit, node: Class): boolean {
  const head = unit.text.slice(node.start, node.bodyStart);
  if (isProvidedByView(unit, node)) return false;
  if (head.includes('@NgModule') || ROOT_SERVICE.test(head) || isBaseOfServices(unit, node))
    return true;
  if (/@Injectable/.test(head) && isFoundBy(unit, providedElsewhere, node.name)) return true;
  if (node.supers[0] === 'GetxService' || isKeptAlive(unit, node, head)) return true;
  return isSingleton(unit, node) || isRoot(unit, node) || isKeptByApp(unit, node);
}
