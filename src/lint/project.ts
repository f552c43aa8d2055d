import type { Catalogue } from '../../instrumentation/catalogue/entries';

export type Level = 'off' | 'warning' | 'error';
export type Levels = Readonly<Record<string, Level>>;

/** All that lint may ask about the project around a file. Lint itself reads no disk. */
export interface Project {
  readonly levels: Levels;
  /** The user's own entries. Lint adds the built-in ones. */
  readonly catalogue: Catalogue;
  /** The major version of an npm package that the project uses, if it is known. */
  versionOf(name: string): number | undefined;
}

export const NO_PROJECT: Project = {
  levels: {},
  catalogue: { apis: [], lifetimes: [] },
  versionOf: () => undefined,
};
