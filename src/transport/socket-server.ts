import { once } from 'node:events';
import { rmSync } from 'node:fs';
import { createServer, type Socket } from 'node:net';
import { tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { makeTemporaryFolder } from '../files/temporary';
import { Connection } from './connection';
import type { Intake } from './intake';
import { newToken } from './token';

/** macOS allows 104 bytes for a socket's path, and Linux 108. */
const MAX_TEMP_PATH = 70;
/** What a program wrote before it ended is read within this much silence. */
const QUIET_MS = 15;
/** A child that outlives the program and keeps talking is not waited for. */
const MAX_DRAIN_MS = 5000;

export interface SocketServer {
  readonly address: string;
  readonly token: string;
  /** Resolves when all that has been written so far has been read. */
  drain(): Promise<void>;
  close(): void;
}

/** Takes Node programs, on a socket in a folder that only this user can open, or on a named pipe. */
export async function serveSocket(intake: Intake): Promise<SocketServer> {
  const isWindows = process.platform === 'win32';
  const isPathShort = isWindows || Buffer.byteLength(tmpdir()) <= MAX_TEMP_PATH;
  const folder = makeTemporaryFolder(isPathShort ? tmpdir() : '/tmp');
  const address = isWindows ? `\\\\.\\pipe\\${basename(folder)}` : join(folder, 'socket');
  const token = newToken();
  const clients = new Map<Socket, Connection>();
  let activity = 0;

  const server = createServer((socket) => {
    const connection = new Connection(intake, token, (line) => socket.write(line));
    clients.set(socket, connection);
    activity++;
    socket.on('data', (chunk: Buffer) => {
      activity++;
      if (!connection.receive(chunk)) socket.destroy();
    });
    // A killed program resets its socket. `close` follows.
    socket.on('error', () => undefined);
    socket.on('close', () => {
      clients.delete(socket);
      connection.close();
    });
  });
  await once(server.listen(address), 'listening');

  return {
    address,
    token,
    async drain(): Promise<void> {
      const deadline = Date.now() + MAX_DRAIN_MS;
      let seen = -1;
      while (seen !== activity && Date.now() < deadline) {
        seen = activity;
        await sleep(QUIET_MS);
        // A timer can fire before the sockets have been polled.
        await new Promise(setImmediate);
      }
    },
    close(): void {
      server.close();
      for (const [socket, connection] of clients) {
        connection.close();
        socket.destroy();
      }
      rmSync(folder, { recursive: true, force: true });
    },
  };
}
