// Watches the pages that F5 opens, and those of "Watch a Page".
import * as vscode from 'vscode';
import { usersContentValidation } from './debug-launch';
import type { Engine } from './engine';
import { workingFolder } from './workspace';

/** The types of js-debug that start Chrome or Edge. */
const BROWSER_TYPES = new Set(['chrome', 'msedge', 'pwa-chrome', 'pwa-msedge']);
const LAST_URL = 'lastPageUrl';
const AGENT_FILES = '**/streamscope-page.js';

interface Configuration extends vscode.DebugConfiguration {
  url?: string | null;
  port?: number;
  runtimeArgs?: string[] | null;
  skipFiles?: string[];
  browserLaunchLocation?: string | null;
  /** Ours: the launch to finish when the session ends. */
  __streamscopePage?: number;
}

function isWatched(configuration: Configuration, folder?: vscode.WorkspaceFolder): boolean {
  // The debugger makes a session of its own for each tab, frame and worker.
  if ('__pendingTargetId' in configuration) return false;
  if (!BROWSER_TYPES.has(configuration.type) || configuration.request !== 'launch') return false;
  const settings = vscode.workspace.getConfiguration('streamscope', folder);
  return settings.get<boolean>('watchDebugSessions') === true;
}

function usersPort({ port, runtimeArgs }: Configuration): number | undefined {
  const ofFlag = /--remote-debugging-port=(\d+)/.exec(runtimeArgs?.join(' ') ?? '')?.[1];
  return port || Number(ofFlag) || undefined;
}

async function watched(
  engine: Engine,
  configuration: Configuration,
  folder?: vscode.WorkspaceFolder,
): Promise<Configuration> {
  if (configuration.browserLaunchLocation === 'ui' && vscode.env.remoteName) {
    throw new Error(
      'Its browser runs on another machine than the workspace. Set "browserLaunchLocation" to "workspace", or use "Watch a Page".',
    );
  }
  const { id, port } = await engine.call('joinBrowser', {
    url: configuration.url ?? undefined,
    root: workingFolder(folder),
    port: usersPort(configuration),
  });
  return {
    ...configuration,
    port,
    // The page's scripts get marks as they load. Their lines stay, but not their hashes.
    enableContentValidation: usersContentValidation(configuration, folder) ?? false,
    skipFiles: [...(configuration.skipFiles ?? []), AGENT_FILES],
    __streamscopePage: id,
  };
}

/** Whatever fails here, the browser starts. */
export function watchBrowserLaunches(engine: Engine): vscode.Disposable {
  const provider: vscode.DebugConfigurationProvider = {
    async resolveDebugConfigurationWithSubstitutedVariables(folder, configuration: Configuration) {
      if (!isWatched(configuration, folder)) return configuration;
      return watched(engine, configuration, folder).catch((error: Error) => {
        const gap = `'${configuration.name}' is not watched. ${error.message}`;
        engine.call('addGap', gap).catch(() => undefined);
        return configuration;
      });
    },
  };
  return vscode.Disposable.from(
    vscode.debug.registerDebugConfigurationProvider('*', provider),
    vscode.debug.onDidTerminateDebugSession(({ configuration, parentSession }) => {
      const id = (configuration as Configuration).__streamscopePage;
      if (id !== undefined && !parentSession) void engine.call('finish', id);
    }),
  );
}

/** Says whether a page is now watched. */
export async function watchPage(
  engine: Engine,
  state: vscode.Memento,
  given?: unknown,
): Promise<boolean> {
  const asking = {
    title: 'Watch a Page',
    prompt: "The address of your app's running server",
    value: state.get(LAST_URL, 'http://localhost:4200'),
    ignoreFocusOut: true,
  };
  const url = typeof given === 'string' ? given : await vscode.window.showInputBox(asking);
  if (!url?.trim()) return false;
  await state.update(LAST_URL, url);
  const settings = vscode.workspace.getConfiguration('streamscope');
  const browser = {
    path: settings.get<string>('browser') || undefined,
    flags: settings.get<string[]>('browserFlags'),
    isHeadless: false,
  };
  const active = vscode.window.activeTextEditor?.document.uri;
  const root = workingFolder(active && vscode.workspace.getWorkspaceFolder(active));
  await engine.call('openPage', url.trim(), root, browser);
  return true;
}
