// Follows what a program starts or serves, and notes a gap for each part that is not watched.
import { agentOptionIn, hasPreload, withAgent } from '../../launch/node-options';
import { planFor } from '../../launch/plan';
import { markStarted } from '../../launch/started-file';
import { ADDRESS_VARIABLE } from '../../protocol/constants';
import type { Probe } from '../probe/probe';
import { nativeBinding } from './binding';
import { watchServedPages } from './served-pages';
import { watchWorkers } from './workers';

interface SpawnOptions {
  file: string;
  args: string[];
  cwd?: string | undefined;
  /** Each variable as `NAME=value`. */
  envPairs: string[];
}

interface Spawner {
  spawn(...args: unknown[]): unknown;
}

const NODE_OPTIONS_PAIR = /^NODE_OPTIONS=/;

/** Later versions of Node pass the options one by one. */
function spawnOptionsOf(given: unknown[]): SpawnOptions {
  if (typeof given[0] !== 'string') return given[0] as SpawnOptions;
  const [file, args, cwd, envPairs] = given;
  return { file, args, cwd, envPairs } as SpawnOptions;
}

function environmentOf(envPairs: string[]): NodeJS.Dict<string> {
  const env: NodeJS.Dict<string> = {};
  for (const pair of envPairs) {
    const equals = pair.indexOf('=');
    env[pair.slice(0, equals)] = pair.slice(equals + 1);
  }
  return env;
}

function setNodeOptions(envPairs: string[], nodeOptions: string | undefined): void {
  const index = envPairs.findIndex((pair) => NODE_OPTIONS_PAIR.test(pair));
  if (index < 0) return;
  if (nodeOptions === undefined) envPairs.splice(index, 1);
  else envPairs[index] = `NODE_OPTIONS=${nodeOptions}`;
}

function prepareChild(probe: Probe, agent: string | undefined, options: SpawnOptions): void {
  // What another preload starts, such as a debugger's watchdog, is no part of the program.
  if (module.isPreloading) return;
  const env = environmentOf(options.envPairs);
  // A tool that keeps only one `--require` has dropped ours for another: see `agentOption`.
  const wasDropped = hasPreload(env.NODE_OPTIONS) && !agentOptionIn(env.NODE_OPTIONS);
  if (agent && wasDropped && env[ADDRESS_VARIABLE]) {
    env.NODE_OPTIONS = withAgent(env.NODE_OPTIONS, agent);
  }
  const words = [options.file, ...options.args.slice(1)];
  const plan = planFor({ words, cwd: options.cwd ?? '.', env });
  setNodeOptions(options.envPairs, plan.nodeOptions);
  for (const gap of plan.gaps) probe.gaps.note(gap, gap);
}

function nativeSpawners(): Spawner[] {
  const { Process } = nativeBinding('process_wrap') as { Process: { prototype: Spawner } };
  return [Process.prototype, nativeBinding('spawn_sync') as Spawner];
}

/**
 * Every function of `child_process` ends in one of two native calls. They return their errors and
 * never throw them, so a wrapper there shows in no stack, and the module's exports stay as they are.
 */
function watchSpawns(probe: Probe, agent: string | undefined): void {
  for (const spawner of nativeSpawners()) {
    const { spawn } = spawner;
    spawner.spawn = function (this: unknown, ...args: unknown[]): unknown {
      try {
        prepareChild(probe, agent, spawnOptionsOf(args));
      } catch {
        // The child starts as it was asked for, for instance when the working folder is gone.
      }
      return spawn.apply(this, args);
    };
  }
}

/** In a terminal nobody could plan this process's start, so what that has cost is told now. */
function checkOwnStart(probe: Probe): void {
  if (!process.execArgv.some((flag) => flag.startsWith('--env-file'))) return;
  const words = [process.execPath, ...process.execArgv];
  const { nodeOptions } = planFor({ words, cwd: '.', env: process.env });
  if (nodeOptions === process.env.NODE_OPTIONS) return;
  probe.gaps.note(
    'env-file',
    "Node ignored the NODE_OPTIONS of this program's --env-file, because Streamscope sets that variable. Start it with 'streamscope run' or an npm script, which keep both.",
  );
}

export function watchChildren(probe: Probe): void {
  const agent = agentOptionIn(process.env.NODE_OPTIONS);
  // A debugger or a package manager may have put its own preload first: see `agentOption`.
  if (agent) process.env.NODE_OPTIONS = withAgent(process.env.NODE_OPTIONS, agent);
  markStarted();
  watchWorkers(probe);
  watchServedPages(probe);
  try {
    checkOwnStart(probe);
    watchSpawns(probe, agent);
  } catch {
    probe.gaps.note(
      'children',
      'This Node does not let Streamscope see which processes the program starts, so some may be unwatched. Run each under Streamscope on its own.',
    );
  }
}
