// Finds what a name refers to in other files. A file is parsed only if it may declare the name.
import { getOrAdd } from '../../groups';
import type { Module, Project } from '../project';
import type { Class, Node } from '../tree';
import { Unit, type Declaration } from '../unit';

/** A node, and the file that it is in. */
export interface Found<T extends Node> {
  readonly unit: Unit;
  readonly node: T;
}

export type Global = Found<Class | Declaration>;

interface Source {
  readonly text: string;
  readonly project: Project;
}

const units = new WeakMap<Module, Unit>();
const topWords = new WeakMap<Module, Set<string>>();
const namespaces = new WeakMap<Source, Module[]>();
const exported = new WeakMap<Module, Map<string, Global | undefined>>();

function cached<K extends object, V>(cache: WeakMap<K, V>, key: K, make: () => V): V {
  if (!cache.has(key)) cache.set(key, make());
  return cache.get(key) as V;
}

export function unitOf(module: Module): Unit {
  return cached(
    units,
    module,
    () => new Unit(module.file, module.text, module.parsed(), module.project),
  );
}

/**
 * The words of the lines that are not indented, among which is each name that the file
 * declares.
 */
function wordsAtTop({ text }: Module): Set<string> {
  const lines = text.match(/^(?!import\b)[a-zA-Z_@}].*/gm) ?? [];
  return new Set(lines.join(' ').match(/[\w$]+/g));
}

function declaredIn(unit: Unit, name: string): Global | undefined {
  const node = unit.classNamed(name) ?? unit.topLevel(name);
  // What `require` gives is declared elsewhere.
  return node && unit.moduleOf(name) === undefined ? { unit, node } : undefined;
}

function mayDeclare(module: Module, name: string): boolean {
  return cached(topWords, module, () => wordsAtTop(module)).has(name);
}

function linked({ text, project }: Source, directive: RegExp): Module[] {
  return [...text.matchAll(directive)].flatMap(([, uri = '']) => project.moduleAt(uri) ?? []);
}

/** A Dart library's own files, and all that it exports. */
function namespaceOf(library: Module): Module[] {
  return cached(namespaces, library, () => {
    const found = new Set([library]);
    for (const each of found) {
      for (const next of linked(each, /^(?:export|part) ['"](.+?)['"]/gm)) found.add(next);
    }
    return [...found];
  });
}

/** The files whose names a Dart file sees. A part sees what its library does. */
function visibleTo(unit: Unit): Module[] {
  const [library] = linked(unit, /^part of ['"](.+?)['"]/gm);
  const source = library ?? unit;
  const own = [...(library ? [library] : []), ...linked(source, /^part ['"](.+?)['"]/gm)];
  const imported = linked(source, /^import ['"](.+?)['"]/gm).flatMap(namespaceOf);
  return [...new Set([...own, ...imported])];
}

function findInDart(unit: Unit, name: string): Global | undefined {
  for (const module of unit.once('visible files', () => visibleTo(unit))) {
    const found = mayDeclare(module, name) ? declaredIn(unitOf(module), name) : undefined;
    if (found) return found;
  }
  return undefined;
}

/** The name under which `export { a as b } from` finds `b` in its module. `export *` keeps it. */
function nameBefore(list: string, name: string): string | undefined {
  if (list === '*') return name === 'default' ? undefined : name;
  const pairs = list
    .slice(1, -1)
    .split(',')
    .map((each) => each.trim().split(/\s+as\s+/));
  return pairs.find((pair) => pair.at(-1) === name)?.[0];
}

function findDefault(module: Module): Global | undefined {
  const pattern =
    /^(?:export default|module\.exports =) (?:abstract |async )?(?:class |function )?([\w$]+)/m;
  const name = pattern.exec(module.text)?.[1];
  return name === undefined ? undefined : findGlobal(unitOf(module), name);
}

function searchExports(module: Module, name: string): Global | undefined {
  const passedOn = module.text.matchAll(/^export (?:type )?(\*|\{[^}]*\}) from ['"](.+?)['"]/gm);
  for (const [, list = '', from = ''] of passedOn) {
    const original = nameBefore(list, name);
    const found = original && findExport(module.project.moduleAt(from), original);
    if (found) return found;
  }
  if (name === 'default') return findDefault(module);
  return mayDeclare(module, name) ? findGlobal(unitOf(module), name) : undefined;
}

function findExport(module: Module | undefined, name: string): Global | undefined {
  if (!module) return undefined;
  const known = cached(exported, module, () => new Map());
  if (!known.has(name)) {
    // Files may export from one another in a circle, which this entry ends.
    known.set(name, undefined);
    known.set(name, searchExports(module, name));
  }
  return known.get(name);
}

function findImported(unit: Unit, name: string): Global | undefined {
  if (unit.isDart) return findInDart(unit, name);
  const from = unit.moduleOf(name);
  if (from === undefined) return undefined;
  return findExport(unit.project.moduleAt(from), unit.parsed.originals.get(name) ?? name);
}

/** What a name at the top of a file refers to, there or in a file that it imports. */
export function findGlobal(unit: Unit, name: string): Global | undefined {
  const known = unit.once('globals', () => new Map<string, Global | undefined>());
  return getOrAdd(known, name, () => declaredIn(unit, name) ?? findImported(unit, name));
}

export function findClass(unit: Unit, name: string): Found<Class> | undefined {
  const found = name ? findGlobal(unit, name) : undefined;
  return found?.node.kind === 'class' ? { unit: found.unit, node: found.node } : undefined;
}
