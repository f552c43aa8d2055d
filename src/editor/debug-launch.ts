import { readFileSync } from 'node:fs';
import { parseEnv } from 'node:util';
import * as vscode from 'vscode';
import type { Engine } from './engine';

const NODE_TYPES = new Set(['node', 'pwa-node', 'node-terminal']);

interface NodeLaunch extends vscode.DebugConfiguration {
  env?: Record<string, string | null>;
  envFile?: string;
}

/** `env` wins over `envFile`, so what we put there must carry on what the program would have had. */
function nodeOptionsOf({ env, envFile }: NodeLaunch): string | null | undefined {
  if (env?.NODE_OPTIONS !== undefined) return env.NODE_OPTIONS;
  try {
    return (
      (envFile
        ? (parseEnv(readFileSync(envFile, 'utf8')) as NodeJS.Dict<string>).NODE_OPTIONS
        : undefined) ?? process.env.NODE_OPTIONS
    );
  } catch {
    // The debugger ignores a missing file too.
    return process.env.NODE_OPTIONS;
  }
}

/** Watches each Node program that F5 starts. */
export function watchDebugLaunches(
  engine: Engine,
  log: vscode.LogOutputChannel,
): vscode.Disposable {
  return vscode.debug.registerDebugConfigurationProvider('*', {
    async resolveDebugConfigurationWithSubstitutedVariables(folder, launch: NodeLaunch) {
      const isWanted = vscode.workspace
        .getConfiguration('streamscope', folder)
        .get<boolean>('watchDebugSessions');
      // The debugger makes a session of its own for each process that a launch starts.
      const isChild = '__pendingTargetId' in launch;
      if (!isWanted || isChild || !NODE_TYPES.has(launch.type) || launch.request !== 'launch')
        return launch;
      try {
        return {
          ...launch,
          env: { ...launch.env, ...(await engine.prepareRun(nodeOptionsOf(launch))) },
        };
      } catch (error) {
        log.error(`This run is not watched: ${(error as Error).message}`);
        return launch;
      }
    },
  });
}
