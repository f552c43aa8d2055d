// Joins a browser that a debugger is starting, through its debugging port.
import { once } from 'node:events';
import { createServer } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';
import { WebSocket } from 'ws';
import { listenOnLoopback } from '../../transport/loopback';
import type { Collector } from '../target';
import { CdpConnection } from './cdp';
import { PageWatcher } from './watcher';

/** The debugger looks for its browser far less often, so the page is mostly joined before it loads. */
const LOOK_EVERY_MS = 10;
/** The largest message of the protocol is a script, with its map. */
const MAX_MESSAGE_BYTES = 512 * 1024 * 1024;

export interface DebuggedLaunch {
  readonly url: string | undefined;
  /** Where the sources are. */
  readonly root: string;
  /** The debugging port, if the user has chosen one. */
  readonly port: number | undefined;
}

export interface Joining {
  /** The debugging port that the browser must be given. */
  readonly port: number;
  /** Call this when the debug session has ended. It gives a gap if nothing was watched. */
  finish(): Promise<string | undefined>;
}

async function freePort(): Promise<number> {
  const server = createServer();
  const port = await listenOnLoopback(server, 0);
  await once(server.close(), 'close');
  return port;
}

async function connect(port: number): Promise<{ connection: CdpConnection; socket: WebSocket }> {
  const response = await fetch(`http://127.0.0.1:${port}/json/version`);
  const { webSocketDebuggerUrl } = (await response.json()) as { webSocketDebuggerUrl: string };
  const address = `ws://127.0.0.1:${port}${new URL(webSocketDebuggerUrl).pathname}`;
  const socket = new WebSocket(address, { maxPayload: MAX_MESSAGE_BYTES });
  const connection = new CdpConnection((message) => socket.send(message));
  socket.on('message', (data: Buffer) => connection.receive(data.toString()));
  socket.on('close', () => connection.close()).on('error', () => connection.close());
  await once(socket, 'open');
  return { connection, socket };
}

export async function joinDebugged(launch: DebuggedLaunch, collector: Collector): Promise<Joining> {
  const port = launch.port ?? (await freePort());
  const watcher = new PageWatcher(collector, launch.root);
  if (launch.url) watcher.origins.addPage(launch.url);
  let isOver = false;
  let joined: Awaited<ReturnType<typeof connect>> | undefined;

  async function join(): Promise<void> {
    while (!isOver && !joined) {
      joined = await connect(port).catch(() => sleep(LOOK_EVERY_MS, undefined));
    }
    if (isOver) return joined?.socket.terminate();
    if (joined) await watcher.watchBrowser(joined.connection.browser);
    await joined?.connection.closed;
    await watcher.end();
  }
  join().catch((error: Error) => collector.addGap(`The page is not watched. ${error.message}`));

  async function finish(): Promise<string | undefined> {
    isOver = true;
    joined?.socket.terminate();
    await watcher.end();
    if (joined) return undefined;
    return `No browser opened the debugging port ${port}, so no page was watched. Close any browser that uses the same profile, and start again.`;
  }
  return { port, finish };
}
