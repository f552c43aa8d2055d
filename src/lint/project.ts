import type { Catalogue } from '../../instrumentation/catalogue/entries';
import type { Guesses } from './guesses';
import type { Parsed } from './tree';

export type Level = 'off' | 'warning' | 'error';
export type Levels = Readonly<Record<string, Level>>;

/** Lists names in a text. Its answers are kept, so it must be the same function each time. */
export type Find = (text: string) => string[];

/** Another file of the project, or of a package. The object is new whenever a file has changed. */
export interface Module {
  readonly file: string;
  readonly text: string;
  readonly project: Project;
  /** Is kept for as long as the text stays the same. */
  parsed(): Parsed;
}

/** All that lint may ask about the project around a file. Lint itself reads no disk. */
export interface Project {
  readonly levels: Levels;
  /** Whether to report the faults whose harm is not shown. */
  readonly wantsHints: boolean;
  /** The user's own entries. Lint adds the built-in ones. */
  readonly catalogue: Catalogue;
  readonly guesses: Guesses;
  /** The major version of an npm package that the project uses, if it is known. */
  versionOf(name: string): number | undefined;
  /** What an import of this file names. */
  moduleAt(specifier: string): Module | undefined;
  /** Whether this file's package has peers, as one that apps are built from does. */
  isLibrary(): boolean;
  /** The files of this package in which `find` finds a name: Dart files, or all the others. */
  filesWith(find: Find, name: string): readonly Module[];
}

export const NO_PROJECT: Project = {
  levels: {},
  wantsHints: true,
  catalogue: { apis: [], lifetimes: [] },
  guesses: {},
  versionOf: () => undefined,
  moduleAt: () => undefined,
  isLibrary: () => false,
  filesWith: () => [],
};
