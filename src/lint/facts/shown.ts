// The places where a component is shown, or a hook is called.
import { isComponentFile } from '../languages';
import type { Module } from '../project';
import { tagKey } from '../templates';
import { around } from '../tree';
import type { Unit } from '../unit';
import { fileNameOf, isUnused } from './files';
import { declarationFor } from './flow';
import { isRoot } from './lasting';
import { unitOf } from './links';
import { MAX_FILES, PASSING, showingIn, TEST_FILE, type Part, type Showing } from './showing';
import { functionNameOf, showingsOfTag } from './shown-in-jsx';
import { hostOf, isWholeFile, showingsInTemplate } from './shown-in-template';
import { aliasesIn, framesIn, handsOn, hasTag, loadsLazily, usedIn } from './view-uses';

/** A function that wraps this few components is mostly a layer of the app itself. */
const MAX_WRAPPED = 2;

const HOOK = /^use[A-Z]/;

function selectorOf(view: Part): string | undefined {
  const decorators = view.kind === 'class' ? view.decorators.join() : '';
  return /@Component\([^]*?selector:\s*['"`]([\w-]+)['"`]/.exec(decorators)?.[1];
}

function viewNameOf(unit: Unit, view: Part): string {
  if (isWholeFile(unit, view)) return fileNameOf(unit);
  return (view.kind === 'class' ? view.name : functionNameOf(view)) || fileNameOf(unit);
}

/** Nuxt puts the folders of a component before its name. */
function prefixedNameOf({ file }: Unit): string | undefined {
  const path = /[\\/]components[\\/](.+?)(?:[\\/]index)?\.vue$/.exec(file)?.[1];
  return path?.replace(/[\\/]/g, '-');
}

/** Whether others may import it under any name. */
function isDefaultExport(unit: Unit, view: Part, name: string): boolean {
  const statement = /^export default [^{;\n]*/m.exec(unit.text)?.[0];
  if (isWholeFile(unit, view) || name === fileNameOf(unit)) return true;
  return statement?.split(/\W+/).includes(name) === true;
}

function tagsIn(unit: Unit, module: Module, names: string[]): Showing[] {
  if (!hasTag(module.text, names)) return [];
  // In a script, `<Name>` is a type's argument. Only a selector is a tag there.
  const tags = module.file.endsWith('.ts') ? names.filter((name) => name.includes('-')) : names;
  if (!/\.(?:jsx?|tsx)$/.test(module.file)) return showingsInTemplate(unit, module, tags);
  const user = unitOf(module);
  return names
    .flatMap((name) => user.mentionsOf(name))
    .filter(({ start }) => user.text[start - 1] === '<')
    .flatMap((tag) => showingsOfTag(user, tag));
}

function showingsIn(unit: Unit, module: Module, names: string[]): Showing[] {
  const [name = ''] = names;
  if (HOOK.test(name)) {
    const user = unitOf(module);
    return user.callsTo(name).map((call) => showingIn(user, around(call, 'function'), 'whole'));
  }
  if (handsOn(module.text, names)) return [isUnused(unit, module) ? { stay: 'unclear' } : PASSING];
  const tags = tagsIn(unit, module, names);
  if (tags.length > 0) return tags;
  // A component that only registers it, or mixes it in, uses it in a way that lint does not read.
  if (isComponentFile(module.file)) return [{ stay: 'unclear', host: hostOf(module) }];
  return [loadsLazily(module.text, names) ? PASSING : { stay: 'unclear' }];
}

export function isShellRoot(unit: Unit, view: Part): boolean {
  if (isWholeFile(unit, view)) return unit.guesses('root-class', unit.baseName);
  return view.kind === 'class' && isRoot(unit, view);
}

/** Whether a router keeps it around the pages. A layout that each page wraps itself in ends. */
function isFrame(unit: Unit, name: string, tag: string, users: Module[]): boolean {
  if (users.length === 0) return false;
  if (unit.guesses('root-class', name)) return true;
  const wrapping = users.filter(({ text }) => hasTag(text, [tag]));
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

function usersOf(unit: Unit, name: string): Module[] {
  return unit.project.filesWith(usedIn, tagKey(name)).filter(({ file }) => !TEST_FILE.test(file));
}

/** Each file that uses it, with the names that it has there. */
function namesByUser(unit: Unit, view: Part, name: string): Map<Module, string[]> {
  const prefixed = unit.project.versionOf('nuxt') ? prefixedNameOf(unit) : undefined;
  const names = [...new Set([name, selectorOf(view) ?? prefixed ?? name])];
  const byUser = new Map(names.flatMap((each) => usersOf(unit, each)).map((user) => [user, names]));
  const fileName = fileNameOf(unit);
  for (const user of isDefaultExport(unit, view, name) ? usersOf(unit, fileName) : []) {
    const aliases = aliasesIn(user, unit.file, fileName);
    const isUser = aliases.length > 0 || loadsLazily(user.text, [fileName]);
    if (isUser) byUser.set(user, [...new Set([...names, ...aliases, fileName])]);
  }
  return byUser;
}

/** This reads the whole package. */
export function* shownAt(unit: Unit, view: Part): Generator<Showing> {
  const name = viewNameOf(unit, view);
  const byUser = namesByUser(unit, view, name);
  if (isFrame(unit, name, selectorOf(view) ?? name, [...byUser.keys()])) yield { stay: 'whole' };
  else if (isLayer(unit, view)) yield { stay: 'unclear' };
  else if (byUser.size > MAX_FILES) yield PASSING;
  else for (const [module, names] of byUser) yield* showingsIn(unit, module, names);
}
