// The places where a template or JSX shows a component, or a component calls a hook.
import { baseName } from '../../source/location';
import { isComponentFile } from '../languages';
import type { Module } from '../project';
import { tagKey, tagsOf } from '../templates';
import { around, between, nameOf, type Func, type Node } from '../tree';
import type { Unit } from '../unit';
import { conditionsOf, declarationFor } from './flow';
import { isRoot } from './lasting';
import { unitOf } from './links';
import {
  PASSING,
  shortest,
  showingIn,
  stayInside,
  stayUnder,
  TEST_FILE,
  type Part,
  type Showing,
  type Stay,
} from './showing';

/** A function that wraps this few components is mostly a layer of the app itself. */
const MAX_WRAPPED = 2;

const HOOK = /^use[A-Z]/;

/** A tag of HTML itself is one word in lower case. */
const COMPONENT_TAG = /<([A-Z]\w*|[a-z]\w*-[\w-]+)/g;
/** Captures the name of a component's file, or of the folder of an index. */
const IMPORTED =
  /^\s*import \w+ from ['"][^'"]*\/([\w-]+)(?<!\/index)(?:\/index)?\.(?:vue|svelte)['"]/gm;
const USES = [
  COMPONENT_TAG,
  IMPORTED,
  // A route or a dialog is given the component, or the file to load it from.
  /(?:\b[cC]omponent(?::\s*|=\{)|\.(?:open|create(?:Component|Element))\()([A-Z]\w*)/g,
  /\bimport\([^)]*\/([\w-]+)(?<!\/index)(?:\/index)?(?:\.vue)?['"]/g,
  /(?<!function )\b(use[A-Z]\w*)[(<]/g,
];

/** Vue's way to give a component to every template. */
const REGISTERED = /\.component\(['"]([\w-]+)['"],/g;

/** A route that has the app's own address, and other routes in it. */
const FRAME_ROUTE = /\bpath:\s*['"]\/?['"],\s*component:\s*(\w+),[^{}]*?\bchildren:/g;
/** Only the app's own table of routes is given to these. A feature's has an empty path too. */
const MAKES_ROUTER = /\b(?:forRoot|provideRouter|createRouter|new (?:Vue)?Router)\(/;

const folderOf = (file: string): string => file.replace(/[\\/][^\\/]*$/, '');

function keysIn(text: string, pattern: RegExp): string[] {
  return [...text.matchAll(pattern)].map(([, name = '']) => tagKey(name));
}

/** The components and hooks that a text uses. */
function usedIn(text: string): string[] {
  return [...new Set(USES.flatMap((pattern) => keysIn(text, pattern)))];
}

function framesIn(text: string): string[] {
  return MAKES_ROUTER.test(text) ? keysIn(text, FRAME_ROUTE) : [];
}

/** Whether it is the one component of a `.vue` or `.svelte` file. */
function isWholeFile(unit: Unit, view: Part): boolean {
  return isComponentFile(unit.file) && (view.kind === 'class' || view.name === 'setup');
}

function selectorOf(view: Part): string | undefined {
  const decorators = view.kind === 'class' ? view.decorators.join() : '';
  return /@Component\([^]*?selector:\s*['"`]([\w-]+)['"`]/.exec(decorators)?.[1];
}

/** A component that has a file to itself is named after it, or after the folder of an index. */
function viewNameOf(unit: Unit, view: Part): string {
  if (!isWholeFile(unit, view))
    return view.kind === 'class' ? view.name : declarationFor(view).name;
  if (unit.baseName !== 'index') return unit.baseName;
  return baseName(folderOf(unit.file));
}

function templatesIn(text: string): string[] {
  return [...text.matchAll(/templateUrl:\s*['"]([^'"]+)/g)].map(([, path = '']) => baseName(path));
}

/** The script beside an HTML file that names it as its template. */
function scriptOf({ file, project }: Module): Module | undefined {
  const naming = project.filesWith(templatesIn, baseName(file));
  return naming.find((each) => folderOf(each.file) === folderOf(file));
}

/** The one component whose template a file holds. */
function hostOf(module: Module): [Unit, Part] | undefined {
  const script = module.file.endsWith('.html') ? scriptOf(module) : module;
  if (!script) return undefined;
  const unit = unitOf(script);
  const functions = unit.parsed.root.children.filter((each) => each.kind === 'function');
  const whole = [...functions, ...unit.classes].find((each) => isWholeFile(unit, each));
  if (whole) return [unit, whole];
  const [view, other] = unit.classes.filter((each) =>
    each.decorators.join().includes('@Component'),
  );
  return view && !other ? [unit, view] : undefined;
}

/** The names under which a text imports a component's file. */
function aliasesIn(text: string, key: string): string[] {
  const imports = [...text.matchAll(IMPORTED)].filter(([, name = '']) => tagKey(name) === key);
  return imports.flatMap(([statement]) => keysIn(statement, /import (\w+)/g));
}

function showingsInTemplate(module: Module, key: string): Showing[] {
  const keys = [key, ...aliasesIn(module.text, key)];
  const tags = tagsOf(module.text).filter(({ name }) => keys.includes(tagKey(name)));
  const [unit, host] = hostOf(module) ?? [];
  if (!unit) return [PASSING];
  // A component that only registers it shows it in a way that lint does not read, as Pug is.
  if (tags.length === 0)
    return [isComponentFile(unit.file) ? showingIn(unit, host, 'unclear') : PASSING];
  return tags.map(({ conditions, wrappers }) => {
    // Angular makes what a component wraps, whether or not the component shows it.
    const deciding = isComponentFile(unit.file) ? wrappers : [];
    const stay = shortest([
      ...conditions.map((each) => stayUnder(unit, each)),
      ...deciding.map((each) => stayInside(unit, each)),
    ]);
    return showingIn(unit, host, stay);
  });
}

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

function showingOfTag(unit: Unit, tag: Node): Showing {
  const func = around(tag, 'function');
  const stay = stayOfTag(unit, tag, func);
  if (/^(?:render|hydrate(?:Root)?)$/.test(nameOf(around(tag, 'call'))))
    return unit.text.includes('unmount') ? PASSING : { stay };
  return showingIn(unit, func?.name === 'render' ? around(func, 'class') : func, stay);
}

function showingsIn(module: Module, name: string): Showing[] {
  if (keysIn(module.text, REGISTERED).includes(tagKey(name))) return [{ stay: 'unclear' }];
  if (HOOK.test(name)) {
    const unit = unitOf(module);
    return unit.callsTo(name).map((call) => showingIn(unit, around(call, 'function'), 'whole'));
  }
  if (!/\.(?:jsx?|tsx)$/.test(module.file)) return showingsInTemplate(module, tagKey(name));
  const unit = unitOf(module);
  const tags = unit.mentionsOf(name).filter(({ start }) => unit.text[start - 1] === '<');
  return tags.length > 0 ? tags.map((tag) => showingOfTag(unit, tag)) : [PASSING];
}

export function isShellRoot(unit: Unit, view: Part): boolean {
  if (isWholeFile(unit, view)) return unit.guesses('root-class', unit.baseName);
  return view.kind === 'class' && isRoot(unit, view);
}

/** Whether a router keeps it around the pages. A layout that each page wraps itself in ends. */
function isFrame(unit: Unit, name: string, tag: string, users: Module[]): boolean {
  if (users.length === 0) return false;
  if (unit.guesses('root-class', name)) return true;
  const wrapping = users.filter(({ text }) => keysIn(text, COMPONENT_TAG).includes(tagKey(tag)));
  const isRouted = unit.project.filesWith(framesIn, tagKey(name)).length > 0;
  return wrapping.length <= 1 && (isRouted || unit.guesses('app-frame', name));
}

function importedIn(text: string): string[] {
  return text.match(/(?<=^import )\w+/gm) ?? [];
}

/** Whether a function makes it around the component that it is given, in very few files. */
function isLayer(unit: Unit, view: Part): boolean {
  const maker = around(view, 'function');
  if (!maker || !/^[A-Z]/.test(maker.parameters[0]?.name ?? '')) return false;
  const { length } = unit.project.filesWith(importedIn, declarationFor(maker).name);
  return length > 0 && length <= MAX_WRAPPED;
}

/** This reads the whole package. */
export function* shownAt(unit: Unit, view: Part): Generator<Showing> {
  const name = viewNameOf(unit, view);
  const tag = selectorOf(view) ?? name;
  const users = [...new Set([name, tag])]
    .flatMap((each) => unit.project.filesWith(usedIn, tagKey(each)))
    .filter(({ file }) => !TEST_FILE.test(file));
  if (isFrame(unit, name, tag, users)) yield { stay: 'whole' };
  else if (isLayer(unit, view)) yield { stay: 'unclear' };
  else for (const module of users) yield* showingsIn(module, tag);
}
