import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { UserError } from '../../errors/user-error';

const COMMANDS = [
  'google-chrome',
  'google-chrome-stable',
  'chromium',
  'chromium-browser',
  'microsoft-edge',
  'microsoft-edge-stable',
];
const MAC_APPS = ['Google Chrome', 'Chromium', 'Microsoft Edge'];
const WINDOWS_PROGRAMS = [
  'Google/Chrome/Application/chrome.exe',
  'Chromium/Application/chrome.exe',
  'Microsoft/Edge/Application/msedge.exe',
];

function usualPaths(env: NodeJS.Dict<string>): string[] {
  const inEach = (folders: (string | undefined)[], names: string[]): string[] =>
    names.flatMap((name) => folders.flatMap((folder) => (folder ? join(folder, name) : [])));
  if (process.platform === 'win32')
    return inEach([env.PROGRAMFILES, env['PROGRAMFILES(X86)'], env.LOCALAPPDATA], WINDOWS_PROGRAMS);
  if (process.platform !== 'darwin') return inEach(env.PATH?.split(delimiter) ?? [], COMMANDS);
  const programs = MAC_APPS.map((name) => `Applications/${name}.app/Contents/MacOS/${name}`);
  return inEach(['/', env.HOME], programs);
}

/** `chosen` is the path that the user gave, if any. */
export function findBrowser(chosen = process.env.CHROME_PATH): string {
  if (chosen && existsSync(chosen)) return chosen;
  if (chosen) throw new UserError(`There is no browser at '${chosen}'. Give its program's path.`);
  const found = usualPaths(process.env).find((path) => existsSync(path));
  if (found) return found;
  throw new UserError(
    'No Chrome, Chromium or Edge was found. Install one, or set CHROME_PATH to its program.',
  );
}
