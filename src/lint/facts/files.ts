// What part a file plays in its package.
import { baseName, stemOf } from '../../source/location';
import type { Module } from '../project';
import type { Unit } from '../unit';
import { TEST_FILE } from './showing';

const FILE_ROUTERS = [
  'next',
  'nuxt',
  '@sveltejs/kit',
  'gatsby',
  'expo-router',
  '@remix-run/react',
  '@tanstack/react-router',
];
const ROUTE_FILE = /[\\/](?:pages|routes)[\\/]|[\\/]page\.[jt]sx$/;

const APP_START =
  /\b(?:runApp|createRoot|hydrateRoot|ReactDOM\.render|createApp|new Vue|new App)\(/;

/** An index has names, so each file that starts an app goes under this one. */
const STARTS_APP = 'start';
/** And each file that imports a whole folder goes under this one. */
const ANY_FILE = '*';

/** Captures the last part of a path, on a line that is no comment. */
const IMPORTED_PATH = /^(?!\s*\/\/).*\b(?:from|import|require)[\s(].*?([\w.-]+)\/?['"]/gm;
const IMPORTS_FOLDER = /import\.meta\.glob|require\.context|(?:import|require)\(`/;

/** A UMD bundle says how it loads within this many characters. */
const BUNDLE_HEAD = 2000;

export const folderOf = (file: string): string => file.replace(/[\\/][^\\/]*$/, '');

/** The name of a file without its ending, or that of the folder of an index. */
export function fileNameOf({ file }: Pick<Module, 'file'>): string {
  const name = stemOf(file);
  return name === 'index' ? baseName(folderOf(file)) : name;
}

function startsIn(text: string): string[] {
  return APP_START.test(text) ? [STARTS_APP] : [];
}

function importedIn(text: string): string[] {
  const names = [...text.matchAll(IMPORTED_PATH)].map(([, name = '']) => stemOf(name));
  return [...new Set(IMPORTS_FOLDER.test(text) ? [ANY_FILE, ...names] : names)];
}

const hasFileRouter = (unit: Unit): boolean =>
  FILE_ROUTERS.some((name) => unit.project.versionOf(name));

export function isApp(unit: Unit): boolean {
  if (!unit.isDart && hasFileRouter(unit)) return true;
  return unit.project.filesWith(startsIn, STARTS_APP).some(({ file }) => !TEST_FILE.test(file));
}

/** A router finds it by its place or its annotation, with no line that names it. */
export function isRouted(unit: Unit): boolean {
  if (unit.isDart) return unit.text.includes('@RoutePage');
  return hasFileRouter(unit) && ROUTE_FILE.test(unit.file);
}

/** Whether a script of the unit's app is there for others, and none of them imports it. */
export function isUnused(unit: Unit, module: Pick<Module, 'file' | 'text'>): boolean {
  if (unit.isDart || hasFileRouter(unit)) return false;
  if (APP_START.test(module.text) || !/^export /m.test(module.text) || !isApp(unit)) return false;
  const names = [fileNameOf(module), stemOf(module.file), ANY_FILE];
  return names.every((name) => unit.project.filesWith(importedIn, name).length === 0);
}

/** Whether it is the build of some library, which an app keeps a copy of. */
export function isCopiedBundle(unit: Unit): boolean {
  return unit.text.slice(0, BUNDLE_HEAD).includes('define.amd') && !unit.project.isLibrary();
}
