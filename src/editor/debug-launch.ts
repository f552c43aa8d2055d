import { readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { parseEnv } from 'node:util';
import * as vscode from 'vscode';
import { withoutMark } from '../source/location';
import type { Launch } from '../targets/target';
import type { Engine } from './engine';
import { overlay, workingFolder } from './workspace';

/** The types of js-debug that start a command of the user's. */
const LAUNCH_TYPES = new Set(['node', 'pwa-node', 'node-terminal']);

interface Configuration extends vscode.DebugConfiguration {
  runtimeExecutable?: string | null;
  runtimeArgs?: string[];
  program?: string;
  /** What a debug terminal types into its shell. */
  command?: string;
  cwd?: string;
  env?: Record<string, string | null>;
  envFile?: string | null;
  enableContentValidation?: boolean;
  /** Ours: the launch to finish when the session ends. */
  __streamscopeLaunch?: number;
}

function variablesOf(envFile: Configuration['envFile']): NodeJS.Dict<string> {
  try {
    if (!envFile) return {};
    return parseEnv(withoutMark(readFileSync(envFile, 'utf8'))) as NodeJS.Dict<string>;
  } catch {
    // The debugger ignores a missing file too.
    return {};
  }
}

/** The words are only read, to see what the launch will start. The debugger does the running. */
function wordsOf(configuration: Configuration): [string, ...string[]] {
  const { command, runtimeExecutable, runtimeArgs = [], program } = configuration;
  if (command) return ['sh', '-c', command];
  return [runtimeExecutable ?? 'node', ...runtimeArgs, ...(program ? [program] : [])];
}

function launchOf(configuration: Configuration, folder?: vscode.WorkspaceFolder): Launch {
  const { cwd = '.', env, envFile } = configuration;
  const [command, ...args] = wordsOf(configuration);
  // The debugger adds the editor's own NODE_OPTIONS by itself. `env` wins over `envFile`, so what we
  // put there must carry on the file's.
  const inherited = { PATH: process.env.PATH, ...variablesOf(envFile) };
  return {
    command,
    args,
    isDebugged: true,
    cwd: resolve(workingFolder(folder), cwd),
    env: overlay(inherited, env),
  };
}

function isWatched(configuration: Configuration, folder?: vscode.WorkspaceFolder): boolean {
  // The debugger makes a session of its own for each process that a launch starts.
  if ('__pendingTargetId' in configuration) return false;
  if (!LAUNCH_TYPES.has(configuration.type) || configuration.request !== 'launch') return false;
  const settings = vscode.workspace.getConfiguration('streamscope', folder);
  return settings.get<boolean>('watchDebugSessions') === true;
}

/** The debugger has filled in its default by now, so the user's own choice is looked up. */
export function usersContentValidation(
  { name }: vscode.DebugConfiguration,
  folder?: vscode.WorkspaceFolder,
): boolean | undefined {
  const saved = vscode.workspace.getConfiguration('launch', folder).get('configurations');
  if (!Array.isArray(saved)) return undefined;
  const configurations = saved as (Configuration | null)[];
  return configurations.find((each) => each?.name === name)?.enableContentValidation;
}

/** Watches each program that F5 starts with js-debug. Whatever fails here, the program starts. */
export function watchDebugLaunches(engine: Engine): vscode.Disposable {
  const provider: vscode.DebugConfigurationProvider = {
    async resolveDebugConfigurationWithSubstitutedVariables(folder, configuration: Configuration) {
      if (!isWatched(configuration, folder)) return configuration;
      try {
        const { id, env } = await engine.call('prepare', launchOf(configuration, folder));
        return {
          ...configuration,
          // The agent rewrites modules as they load. Their lines stay, but not their hashes.
          enableContentValidation: usersContentValidation(configuration, folder) ?? false,
          env: { ...configuration.env, ...env },
          __streamscopeLaunch: id,
        };
      } catch (error) {
        const gap = `'${configuration.name}' is not watched. ${(error as Error).message}`;
        engine.call('addGap', gap).catch(() => undefined);
        return configuration;
      }
    },
  };
  return vscode.Disposable.from(
    vscode.debug.registerDebugConfigurationProvider('*', provider),
    vscode.debug.onDidTerminateDebugSession(({ configuration, parentSession }) => {
      const id = (configuration as Configuration).__streamscopeLaunch;
      // A debug terminal may be closed with no program ever typed into it.
      const isTerminal = configuration.type === 'node-terminal';
      if (id !== undefined && !parentSession && !isTerminal) void engine.call('finish', id);
    }),
  );
}
