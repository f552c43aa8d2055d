// How a text names the components that it uses. Nothing here parses it.
import type { Module } from '../project';
import { tagKey } from '../templates';

/** A tag of HTML itself is one word in lower case. */
const COMPONENT_TAG = /<([A-Z]\w*|[a-z]\w*-[\w-]+)/g;
/** Captures the name of the file, or of the folder of an index. */
const IMPORTED = /^\s*import \w+ from ['"][^'"]*\/([\w-]+)(?<!\/index)(?:\/index)?(?:\.\w+)?['"]/gm;
/** A route or a dialog is given the component, or the file to load it from. */
const HANDED = /(?:\b[cC]omponent(?::\s*|=\{)|\.(?:open|create(?:Component|Element))\()([A-Z]\w*)/g;
const LOADED = /\bimport\([^)]*\/([\w-]+)(?<!\/index)(?:\/index)?(?:\.\w+)?['"]/g;
const HOOK_CALL = /(?<!function )\b(use[A-Z]\w*)[(<]/g;
const USES = [COMPONENT_TAG, IMPORTED, HANDED, LOADED, HOOK_CALL];

/** Vue's way to give a component to every template. */
const REGISTERED = /\.component\(['"]([\w-]+)['"],/g;

/** A route that has the app's own address, and other routes in it. */
const FRAME_ROUTE =
  /\bpath:\s*['"]\/?['"],\s*(?:component:\s*|element:\s*<)(\w+)(?: ?\/>)?,[^{}]*?\bchildren:/g;
const FRAME_ELEMENT = /<Route\s+path="\/"\s+element=\{<(\w+) ?\/>\}\s*>/g;
/** Only the app's own table of routes is given to these. A feature's has an empty path too. */
const MAKES_ROUTER = /\b(?:forRoot|provideRouter|create\w*Router|new (?:Vue)?Router)\(/;

function keysIn(text: string, pattern: RegExp): string[] {
  return [...text.matchAll(pattern)].map(([, name = '']) => tagKey(name));
}

function hasAny(text: string, pattern: RegExp, names: string[]): boolean {
  const keys = keysIn(text, pattern);
  return names.some((name) => keys.includes(tagKey(name)));
}

/** The components and hooks that a text uses. */
export function usedIn(text: string): string[] {
  return [...new Set(USES.flatMap((pattern) => keysIn(text, pattern)))];
}

export function framesIn(text: string): string[] {
  const inTable = MAKES_ROUTER.test(text) ? keysIn(text, FRAME_ROUTE) : [];
  return [...inTable, ...keysIn(text, FRAME_ELEMENT)];
}

export const hasTag = (text: string, names: string[]): boolean =>
  hasAny(text, COMPONENT_TAG, names);

/** Whether a text gives a component to something that shows it for a while. */
export const handsOn = (text: string, names: string[]): boolean => hasAny(text, HANDED, names);

/** Whether a text loads a component's file when it is needed, as a route does. */
export function loadsLazily(text: string, names: string[]): boolean {
  return hasAny(text, LOADED, names) && !hasAny(text, REGISTERED, names);
}

/** The names under which a module imports a file. An import that cannot be followed may be of it. */
export function aliasesIn({ text, project }: Module, file: string, fileName: string): string[] {
  return [...text.matchAll(IMPORTED)].flatMap(([statement, name = '']) => {
    if (tagKey(name) !== tagKey(fileName)) return [];
    const [, alias = '', from = ''] = /import (\w+) from .(.*).$/.exec(statement) ?? [];
    return (project.moduleAt(from)?.file ?? file) === file ? alias : [];
  });
}
