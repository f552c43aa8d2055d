// The editor's lint, in a thread of its own, so that parsing never blocks typing.
import { offersAt, type Offers } from '../lint/fixes';
import { lintText, type Warning } from '../lint/lint';
import type { Project } from '../lint/project';
import type { Location } from '../source/location';
import { serveCalls } from '../threads/calls';
import { NO_CONFIG, type Config } from './config';
import { Projects } from './projects';
import { ConfigError, parseSettings } from './settings';

export interface Mistake {
  readonly location: Location;
  readonly reason: string;
}

export interface Answer {
  readonly warnings: Warning[];
  /** In the configuration. Lint then goes on with its defaults. */
  readonly mistake: Mistake | undefined;
}

let projects = new Projects();

function mistakeOf(error: unknown): Mistake {
  if (!(error instanceof ConfigError)) throw error;
  return { location: error.location, reason: error.reason };
}

function settingsFor(file: string): { config: Config; project: Project; mistake?: Mistake } {
  try {
    return { config: projects.configs.for(file), project: projects.for(file) };
  } catch (error) {
    return { config: NO_CONFIG, project: projects.for(file, NO_CONFIG), mistake: mistakeOf(error) };
  }
}

const methods = {
  lint(file: string, text: string): Answer {
    const { config, project, mistake } = settingsFor(file);
    const warnings = config.ignores(file) ? [] : lintText(file, text, project).warnings;
    // A function cannot be sent to another thread.
    return { warnings: warnings.map(({ fixes: _fixes, ...warning }) => warning), mistake };
  },

  offers(file: string, text: string, line: number, kind: string): Offers {
    return offersAt(file, text, line, kind, settingsFor(file).project);
  },

  checkConfig(file: string, text: string): Mistake | undefined {
    try {
      parseSettings(file, text);
      return undefined;
    } catch (error) {
      return mistakeOf(error);
    }
  },

  /** Some file on the disk has changed. */
  forget(): void {
    projects = projects.renewed();
  },
};

export type LintMethods = typeof methods;

serveCalls(methods);
