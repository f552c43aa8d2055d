import type { Catalogue } from '../../instrumentation/catalogue/entries';
import type { ProgramInfo } from '../../instrumentation/protocol/telemetry';
import type { Intake, SourceResolver } from '../transport/intake';

/** A way to reach a program. What a target can do is which of the optional members it has. */
/** The workspace's folder, and the variables that a program gets there. */
export type Surroundings = Pick<Launch, 'cwd' | 'env'>;

export interface Target {
  /** Makes what turns one program's frames into locations in the user's source. */
  createResolver(program: ProgramInfo): SourceResolver;
  /** The editor settings that `commandFor` reads. */
  readonly settingNames?: readonly string[];
  /** The command that runs a file, if it is a file of this target's. */
  commandFor?(file: string, settings: Settings, surroundings: Surroundings): string[] | undefined;
  /** Readies a command to be watched, if it is a command of this target's. */
  prepare?(launch: Launch, collector: Collector): Promise<PreparedLaunch | undefined>;
  /** Joins a program that is already running. */
  attach?(address: string, collector: Collector, options: AttachOptions): Promise<Attachment>;
}

export type Settings = Readonly<Record<string, unknown>>;

/** Where a target sends what it sees, and what it cannot see. */
export interface Collector {
  readonly intake: Intake;
  /** The environment variables that lead an agent here. */
  readonly variables: Readonly<Record<string, string>>;
  /** The user's own entries. */
  readonly catalogue: Catalogue;
  addGap(message: string): void;
}

/** A command as the user would have started it. */
export interface Launch {
  readonly command: string;
  readonly args: readonly string[];
  readonly cwd: string;
  readonly env: NodeJS.Dict<string>;
  /** A debugger starts it, and adds variables of its own. */
  readonly isDebugged?: boolean;
}

export interface PreparedLaunch {
  readonly args: readonly string[];
  /** What to add to the environment. */
  readonly env: Record<string, string>;
  /** Call this when the command has ended. It cleans up, and gives a gap if nothing was watched. */
  finish(): Promise<string | undefined>;
}

export interface AttachOptions {
  /** A debugger may step through the program, so nothing is put before its handlers. */
  readonly isBesideDebugger?: boolean;
}

export interface Attachment {
  /** Resolves when the program has ended, or after `detach`. */
  readonly ended: Promise<void>;
  /** What `check` would do to the program, as a sentence for the user. */
  costOfCheck(): Promise<string>;
  /** Looks further than it otherwise does, and stops the program for that. */
  check(): Promise<void>;
  /** Leaves the program running. */
  detach(): Promise<void>;
}
