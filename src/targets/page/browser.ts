// Starts a browser with a profile of its own. It is driven through a pipe, so it opens no port.
import { spawn } from 'node:child_process';
import { rmSync } from 'node:fs';
import type { Readable, Writable } from 'node:stream';
import { UserError } from '../../errors/user-error';
import { makeTemporaryFolder } from '../../files/temporary';
import { CdpConnection, ignoreFailure } from './cdp';
import { within } from './deadline';
import { findBrowser } from './find-browser';

const START_MS = 60_000;
const CLOSE_MS = 5000;
/** So much of what a browser printed is kept, to say why it did not start. */
const KEPT_OUTPUT = 2000;

const FLAGS = [
  '--remote-debugging-pipe',
  '--no-first-run',
  '--no-default-browser-check',
  '--disable-background-networking',
  '--disable-component-update',
  '--disable-default-apps',
  '--disable-sync',
  '--disable-breakpad',
  '--disable-domain-reliability',
  '--no-pings',
  '--disable-features=Translate,OptimizationHints,MediaRouter,NetworkTimeServiceQuerying',
  '--password-store=basic',
  '--use-mock-keychain',
];
const HEADLESS_FLAGS = ['--headless', '--window-size=1280,900', '--mute-audio'];

export interface BrowserOptions {
  readonly path?: string | undefined;
  readonly flags?: readonly string[] | undefined;
  readonly isHeadless: boolean;
}

export interface Browser {
  readonly connection: CdpConnection;
  close(): Promise<void>;
}

function flagsFor({ flags = [], isHeadless }: BrowserOptions, profile: string): string[] {
  // Chrome refuses to run as root with its sandbox, and CI containers mostly run as root.
  const asRoot = process.getuid?.() === 0 ? ['--no-sandbox'] : [];
  const mode = isHeadless ? HEADLESS_FLAGS : [];
  return [...FLAGS, ...mode, ...asRoot, `--user-data-dir=${profile}`, ...flags, 'about:blank'];
}

function connect(input: Writable, output: Readable): CdpConnection {
  const connection = new CdpConnection((message) => input.write(`${message}\0`));
  let begun = '';
  output.setEncoding('utf8').on('data', (chunk: string) => {
    const [first = '', ...others] = chunk.split('\0');
    begun += first;
    for (const next of others) {
      connection.receive(begun);
      begun = next;
    }
  });
  for (const pipe of [input, output]) pipe.on('error', () => connection.close());
  output.on('close', () => connection.close());
  return connection;
}

function whyNotStarted(path: string, printed: string): string {
  if (/Missing X server|platform failed to initialize/.test(printed))
    return 'There is no display to show a window on. `streamscope page URL --repeat 2` needs none.';
  if (/No usable sandbox|Failed to move to new namespace/.test(printed))
    return "The browser's sandbox cannot start here. In a container, add --browser-flag=--no-sandbox.";
  const lastLine = printed.trim().split('\n').at(-1) ?? '';
  return `'${path}' did not start as Chrome, Chromium or Edge does. ${lastLine}`.trim();
}

export async function launchBrowser(options: BrowserOptions): Promise<Browser> {
  const path = findBrowser(options.path);
  const profile = makeTemporaryFolder();
  // In a group of its own it outlives a Ctrl+C, so that its pages can say their last words.
  const child = spawn(path, flagsFor(options, profile), {
    stdio: ['ignore', 'ignore', 'pipe', 'pipe', 'pipe'],
    detached: process.platform !== 'win32',
  });
  let printed = '';
  const keep = (text: unknown): void => {
    printed = `${printed}${String(text)}`.slice(-KEPT_OUTPUT);
  };
  child.stderr?.on('data', keep);
  const ended = new Promise((resolve) => child.on('exit', resolve).on('error', resolve));
  child.on('error', ({ message }) => keep(message));
  const connection = connect(child.stdio[3] as Writable, child.stdio[4] as Readable);

  async function close(): Promise<void> {
    void ignoreFailure(connection.browser.send('Browser.close'));
    await within(CLOSE_MS, ended);
    child.kill('SIGKILL');
    for (const pipe of child.stdio) pipe?.destroy();
    rmSync(profile, { recursive: true, force: true, maxRetries: 5 });
  }

  const asking = connection.browser.send('Browser.getVersion').catch(() => undefined);
  if (await within(START_MS, asking)) return { connection, close };
  await close();
  throw new UserError(whyNotStarted(path, printed));
}
