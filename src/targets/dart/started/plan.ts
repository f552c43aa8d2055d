import type { Catalogue } from '../../../../instrumentation/catalogue/entries';
import type { Launch } from '../../target';
import type { BuildCache } from './cache';
import type { DartCommand } from './command';
import type { Packages } from './packages';
import type { Compiler } from './sdk';

/** Lets the agent read the private fields of dart:async, through the VM's C API. */
export const AGENT_FLAG = '--no-verify-entry-points';

/** The agent cannot be compiled into this program. The message says why, as a clause. */
export class NeedsVmService extends Error {}

/** What a plan is made from. */
export interface Setting {
  readonly launch: Launch;
  readonly command: DartCommand;
  readonly catalogue: Catalogue;
  readonly cache: BuildCache;
  /** What every build depends on, beside its own files and flags. */
  readonly inputs: unknown;
  compiler(scratch: string): Promise<Compiler>;
}

/** How to start a program with the agent inside it. */
export interface Plan {
  readonly name: string;
  readonly packages: Packages;
  readonly gaps: readonly string[];
  readonly args: readonly string[];
  readonly env: Record<string, string>;
}
