// An app's shell is its root, and the components that the root always shows. They never end.
import { baseName } from '../../source/location';
import { isComponentFile } from '../languages';
import type { Module } from '../project';
import { tagKey, tagsOf } from '../templates';
import { around, between, nameOf, type Class, type Func, type Node } from '../tree';
import type { Unit } from '../unit';
import { declarationFor, isConditional } from './flow';
import { isAboveNavigator } from './flutter-shell';
import { isRoot } from './lasting';
import { unitOf } from './links';

/** A component's class, its options or its function. */
export type View = Class | Func;

/** How many components may lie between the root and a part of the shell. */
const MAX_DEPTH = 6;

/** A test or a story shows a component in ways of its own. */
const TEST_FILE = /\.(?:spec|test|stories|cy)\.|[\\/]__tests__[\\/]/;

const HOOK = /^use[A-Z]/;

/** A tag of HTML itself is one word in lower case. */
const COMPONENT_TAG = /<([A-Z]\w*|[a-z]\w*-[\w-]+)/g;
const USES = [
  COMPONENT_TAG,
  // A route or a dialog is given the component, or the file to load it from.
  /(?:\b[cC]omponent(?::\s*|=\{)|\.(?:open|create(?:Component|Element))\()([A-Z]\w*)/g,
  /\bimport\([^)]*\/([\w-]+)(?<!\/index)(?:\/index)?(?:\.vue)?['"]/g,
  /(?<!function )\b(use[A-Z]\w*)[(<]/g,
];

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
function isWholeFile(unit: Unit, view: View): boolean {
  return isComponentFile(unit.file) && (view.kind === 'class' || view.name === 'setup');
}

function selectorOf(view: View): string | undefined {
  const decorators = view.kind === 'class' ? view.decorators.join() : '';
  return /@Component\([^]*?selector:\s*['"`]([\w-]+)['"`]/.exec(decorators)?.[1];
}

/** A component that has a file to itself is named after it, or after the folder of an index. */
function viewNameOf(unit: Unit, view: View): string {
  if (!isWholeFile(unit, view))
    return view.kind === 'class' ? view.name : declarationFor(view).name;
  if (unit.baseName !== 'index') return unit.baseName;
  return baseName(folderOf(unit.file));
}

function isSteady(unit: Unit, wrapper: string): boolean {
  return /^[a-z][a-z\d]*$/.test(wrapper) || unit.guesses('steady-wrapper', wrapper);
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
function hostOf(module: Module): [Unit, View] | undefined {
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

function isFixedInTemplate(module: Module, key: string, depth: number): boolean {
  const tags = tagsOf(module.text).filter(({ name }) => tagKey(name) === key);
  const [unit, view] = (tags.length > 0 && hostOf(module)) || [];
  if (!unit || !view) return false;
  const conditions = tags.flatMap((tag) => tag.conditions);
  if (!conditions.every((each) => unit.guesses('steady-condition', each))) return false;
  // Angular makes what a component wraps, whether or not the component shows it.
  const wrappers = isComponentFile(unit.file) ? tags.flatMap((tag) => tag.wrappers) : [];
  return wrappers.every((each) => isSteady(unit, each)) && isInShell(unit, view, depth + 1);
}

/** Whether nothing but plain markup lies between a JSX tag and the function that has it. */
function isAlwaysRendered(unit: Unit, tag: Node): boolean {
  const isPlain = (outer: Node): boolean => {
    if (outer.kind === 'markup')
      return isSteady(unit, nameOf(outer.children[0]?.children[0]) || 'div');
    return unit.text[outer.start] !== '{' || outer.kind === 'block';
  };
  // The tag's own element starts at the `<` just before it.
  const outers = between(tag, around(tag, 'function')).filter(({ start }) => start < tag.start - 1);
  return !isConditional(unit, tag) && outers.every(isPlain);
}

function isFixedInJsx(unit: Unit, tag: Node, depth: number): boolean {
  if (!isAlwaysRendered(unit, tag)) return false;
  if (/^(?:render|hydrate(?:Root)?)$/.test(nameOf(around(tag, 'call'))))
    return !unit.text.includes('unmount');
  const func = around(tag, 'function');
  const host = func?.name === 'render' ? around(func, 'class') : func;
  return host !== undefined && isInShell(unit, host, depth + 1);
}

/** A hook or a composable lasts as long as the component that calls it. */
function isCalledByShell(unit: Unit, call: Node, depth: number): boolean {
  const caller = around(call, 'function');
  return caller !== undefined && isInShell(unit, caller, depth + 1);
}

function isFixedIn(module: Module, name: string, depth: number): boolean {
  if (HOOK.test(name)) {
    const unit = unitOf(module);
    const calls = unit.callsTo(name);
    return calls.length > 0 && calls.every((call) => isCalledByShell(unit, call, depth));
  }
  if (!/\.(?:jsx?|tsx)$/.test(module.file)) return isFixedInTemplate(module, tagKey(name), depth);
  const unit = unitOf(module);
  const tags = unit.mentionsOf(name).filter(({ start }) => unit.text[start - 1] === '<');
  return tags.length > 0 && tags.every((tag) => isFixedInJsx(unit, tag, depth));
}

function isShellRoot(unit: Unit, view: View): boolean {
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

/** This reads the whole package. The users of a library show its components as they like. */
export function isInShell(unit: Unit, view: View, depth = 0): boolean {
  if (isShellRoot(unit, view)) return true;
  if (unit.isDart) return view.kind === 'class' && isAboveNavigator(unit, view);
  if (depth > MAX_DEPTH || unit.project.isLibrary()) return false;
  const name = viewNameOf(unit, view);
  const tag = selectorOf(view) ?? name;
  const users = [...new Set([name, tag])]
    .flatMap((each) => unit.project.filesWith(usedIn, tagKey(each)))
    .filter(({ file }) => !TEST_FILE.test(file));
  if (isFrame(unit, name, tag, users)) return true;
  return users.length > 0 && users.every((module) => isFixedIn(module, tag, depth));
}
