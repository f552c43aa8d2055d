// The places where a Flutter widget is built, or an object of a class is made.
import type { Module } from '../project';
import {
  around,
  between,
  nameOf,
  optionOf,
  receiverOf,
  type Call,
  type Class,
  type Node,
} from '../tree';
import type { Unit } from '../unit';
import { conditionsOf, functionsAround, memberAround } from './flow';
import { frameworkOf } from './frameworks';
import { basesIn, isFoundBy, widgetNameOf } from './lasting';
import { unitOf, type Found } from './links';
import {
  MAX_FILES,
  PASSING,
  shortest,
  showingIn,
  stayUnder,
  TEST_FILE,
  type Showing,
  type Stay,
} from './showing';
import { isNamedAsView } from './shown-in-jsx';
import { stringOf, variableGiven } from './values';

/** What Flutter puts on a route, which the navigator may replace. */
const PAGE_ARGUMENT = /^(?:routes|pages|getPages|on\w+Route|router\w+)$/;
const PAGE_CALL = /(?:Route|Page)$|^(?:push|show)/;
/** The callbacks that Flutter and its providers run for as long as their widget is there. */
const STEADY_CALLBACK =
  /^(?:builder|headerSliverBuilder|create|lazyPut|Obx|Observer|runZoned\w*|then|register\w*Singleton\w*)$/;
/** The callbacks that run for each event or each item. */
const REPEATED_CALLBACK =
  /^(?:on(?:[A-Z]\w*)?|listen|subscribe|add\w*Listener|map|forEach|itemBuilder)$/;
/** The members that run once for each object, or whose result Flutter keeps from run to run. */
const STEADY_MEMBER = /^(?:build|initState|onInit|ngOnInit)$/;

function constructedIn(text: string): string[] {
  return [...new Set(text.match(/\b_?[A-Z]\w*(?=(?:\.\w+)?\(|\.new\b)/g))];
}

/** The first page stays under those that are pushed onto it, unless the app replaces it. */
function isFirstPage(unit: Unit, outer: Node): boolean {
  if (outer.kind === 'property') return outer.name === 'home';
  const path = outer.kind === 'call' && (optionOf(outer, 'path') ?? optionOf(outer, 'name'));
  return Boolean(path && stringOf(unit, path.value) === '/');
}

/** The name of the argument that a callback is, or of the function that is given it. */
function roleOf({ parent }: Node): string {
  return parent?.kind === 'property' ? parent.name : nameOf(parent);
}

function stayWithin(outer: Node): Stay {
  switch (outer.kind) {
    case 'loop':
      return 'passing';
    case 'property':
      return PAGE_ARGUMENT.test(outer.name) ? 'passing' : 'whole';
    case 'call':
      return PAGE_CALL.test(nameOf(outer)) ? 'passing' : 'whole';
    case 'function':
      return STEADY_CALLBACK.test(roleOf(outer)) ? 'whole' : 'passing';
    default:
      return 'whole';
  }
}

/** A helper of `build` is mostly called each time. Any other method may be called at any time. */
function stayInMember(unit: Unit, member: Node): Stay {
  if (member.kind !== 'function' || member.role === 'constructor') return 'whole';
  if (STEADY_MEMBER.test(member.name) || member.name === 'main') return 'whole';
  const isHelper = /^Widget\b/.test(member.type);
  return isHelper || unit.guesses('starting-method', member.name) ? 'unclear' : 'passing';
}

export function showingAt(unit: Unit, call: Call): Showing {
  const host = around(call, 'class');
  const member = memberAround(call) ?? between(call, unit.parsed.root).at(-1) ?? call;
  const outers = between(call, member);
  const onPage = outers.findIndex((outer) => isFirstPage(unit, outer));
  const inner = onPage < 0 ? outers : outers.slice(0, onPage);
  const stay = shortest([
    ...inner.map(stayWithin),
    ...conditionsOf(unit, call, member).map((condition) => stayUnder(unit, condition)),
    onPage < 0 ? stayInMember(unit, member) : 'unclear',
  ]);
  return host && onPage < 0 ? showingIn(unit, host, stay) : { stay };
}

/** A tear-off lets others make it where they like, so it gives no list. */
function constructionsIn(module: Module, name: string): Found<Call>[] | undefined {
  const unit = unitOf(module);
  const named = unit.mentionsOf(name).flatMap(({ parent }) => parent ?? []);
  if (named.some((each) => nameOf(each) === 'new')) return undefined;
  const calls = named.flatMap((each) => (each.kind === 'member' ? (each.parent ?? []) : each));
  const makes = (each: Node): each is Call =>
    each.kind === 'call' &&
    unit.textOf(each.callee).split('.')[0] === name &&
    (unit.isDart || each.isNew);
  // A class's own constructors and factories make it for whoever calls those.
  const isForCaller = (call: Call): boolean =>
    around(call, 'class')?.name === name && around(call, 'function')?.name !== 'build';
  return calls
    .filter(makes)
    .filter((call) => !isForCaller(call))
    .map((node) => ({ unit, node }));
}

/**
 * Each call that makes it, or no list where some cannot be seen, as those of a base's heirs. This
 * reads the whole package.
 */
export function constructionsOf(unit: Unit, node: Class): Found<Call>[] | undefined {
  const name = widgetNameOf(unit, node);
  const modules = unit.project
    .filesWith(constructedIn, name)
    .filter(({ file }) => !TEST_FILE.test(file));
  if (modules.length > MAX_FILES || isFoundBy(unit, basesIn, node.name)) return undefined;
  const lists = modules.map((module) => constructionsIn(module, name));
  return lists.includes(undefined) ? undefined : lists.flatMap((list) => list ?? []);
}

/** Whether its file may end an object in the course of things, and not only at its own end. */
function isEndedInUse(unit: Unit, made: Call): boolean {
  const { teardowns } = unit.vocabulary;
  const variable = variableGiven(unit, made);
  const isOfIt = (call: Call): boolean =>
    variable && (variable.role === 'field' || unit.isDart)
      ? unit.variableOf(receiverOf(call)) === variable
      : !unit.isDart;
  return unit
    .callsTo(...teardowns)
    .some((call) => isOfIt(call) && !teardowns.includes(around(call, 'function')?.name ?? ''));
}

function isMadeAgain(call: Call): boolean {
  return between(call, undefined).some((outer) =>
    outer.kind === 'function'
      ? REPEATED_CALLBACK.test(roleOf(outer))
      : stayWithin(outer) === 'passing',
  );
}

/** No framework ends a plain object. It goes if it is ended or made again, or with its maker. */
function objectShowingAt({ unit, node }: Found<Call>): Showing {
  if (isEndedInUse(unit, node) || isMadeAgain(node)) return PASSING;
  const maker = around(node, 'class') ?? functionsAround(node).at(-1);
  const isMadeByView = maker?.kind === 'function' && isNamedAsView(maker);
  return showingIn(unit, maker?.kind === 'class' || isMadeByView ? maker : undefined, 'unclear');
}

export function madeAt(unit: Unit, node: Class): Showing[] {
  const calls = constructionsOf(unit, node);
  if (!calls) return [PASSING];
  if (!unit.isDart || !(frameworkOf(unit, node) ?? /Widget/.test(node.supers[0] ?? '')))
    return calls.map(objectShowingAt);
  const showings = calls.map((each) => showingAt(each.unit, each.node));
  // An app goes to its home page after a log-in or a splash screen, and then keeps it.
  const isHome = unit.guesses('home-page', widgetNameOf(unit, node));
  return isHome && showings.some(({ stay }) => stay === 'passing')
    ? [{ stay: 'unclear' }]
    : showings;
}
