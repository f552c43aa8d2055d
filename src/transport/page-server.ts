import { createServer, type IncomingMessage } from 'node:http';
import { WebSocketServer } from 'ws';
import { LIMITS } from '../../instrumentation/protocol/constants';
import { Connection } from './connection';
import type { Intake } from './intake';
import { hasLoopbackOrigin, listenOnLoopback } from './loopback';

export interface PageServer {
  readonly address: string;
  close(): void;
}

/** Takes pages that a bundler plugin has prepared. They must come from this machine, and show the token. */
export async function servePages(intake: Intake, token: string): Promise<PageServer> {
  const server = createServer((_request, response) => response.writeHead(404).end());
  const port = await listenOnLoopback(server, 0);
  const sockets = new WebSocketServer({
    server,
    maxPayload: LIMITS.messageBytes,
    verifyClient: ({ req }: { req: IncomingMessage }) => hasLoopbackOrigin(req),
  });
  sockets.on('connection', (socket) => {
    const connection = new Connection(intake, token, (line) => socket.send(line));
    socket.on('message', (data: Buffer) => {
      if (!connection.receive(data)) socket.terminate();
    });
    socket.on('error', () => socket.terminate());
    socket.on('close', () => connection.close());
  });
  return {
    address: `ws://127.0.0.1:${port}`,
    close(): void {
      for (const socket of sockets.clients) socket.terminate();
      server.close();
      server.closeAllConnections();
    },
  };
}
