import { readFileSync } from 'node:fs';
import { createServer, type IncomingMessage } from 'node:http';
import { join } from 'node:path';
import { WebSocketServer, type WebSocket } from 'ws';
import { hasLoopbackHost, hasLoopbackOrigin, listenOnLoopback } from '../transport/loopback';
import { isToken, newToken } from '../transport/token';
import { INSPECTOR_FILES, inspectorPage } from '../view/page';
import type { Snapshot } from '../view/snapshot';
import type { Session } from './session';

/** A page that is this far behind skips snapshots. The next one replaces them all. */
const MAX_UNSENT_BYTES = 1024 * 1024;
const MAX_REQUEST_BYTES = 64 * 1024;

export interface InspectorServer {
  /** The token is in the fragment, which a browser sends to no server and puts in no `Referer`. */
  readonly url: string;
  close(): void;
}

/** Serves the inspector to a browser. It reads no file but the page's own. */
export async function serveInspector(
  session: Session,
  distFolder: string,
  port: number,
): Promise<InspectorServer> {
  const token = newToken();
  const files = pageFiles(distFolder);
  const server = createServer((request, response) => {
    const file = hasLoopbackHost(request) ? files.get(request.url ?? '') : undefined;
    if (!file) {
      response.writeHead(404).end();
      return;
    }
    response.writeHead(200, {
      'content-type': `${file.type}; charset=utf-8`,
      'x-content-type-options': 'nosniff',
      'x-frame-options': 'DENY',
    });
    response.end(file.body);
  });
  const boundPort = await listenOnLoopback(server, port);
  const sockets = new WebSocketServer({
    server,
    maxPayload: MAX_REQUEST_BYTES,
    verifyClient: ({ req }: { req: IncomingMessage }) =>
      hasLoopbackOrigin(req) && isToken(req.url?.slice(1) ?? '', token),
  });
  sockets.on('connection', (socket) => {
    socket.on('error', () => socket.terminate());
    sendSnapshots(session, socket);
    answerQuestions(session, socket);
  });

  return {
    url: `http://127.0.0.1:${boundPort}/#${token}`,
    close(): void {
      for (const socket of sockets.clients) socket.terminate();
      server.close();
      server.closeAllConnections();
    },
  };
}

function pageFiles(distFolder: string): Map<string, { type: string; body: string }> {
  const { script, style } = INSPECTOR_FILES;
  const read = (name: string): string => readFileSync(join(distFolder, name), 'utf8');
  return new Map([
    ['/', { type: 'text/html', body: inspectorPage({ script, style, source: "'self'" }) }],
    [`/${script}`, { type: 'text/javascript', body: read(script) }],
    [`/${style}`, { type: 'text/css', body: read(style) }],
  ]);
}

function sendSnapshots(session: Session, socket: WebSocket): void {
  let hasSkipped = false;
  function send(snapshot: Snapshot): void {
    hasSkipped = socket.bufferedAmount > MAX_UNSENT_BYTES;
    if (!hasSkipped) socket.send(JSON.stringify({ type: 'snapshot', snapshot }), catchUp);
  }
  function catchUp(): void {
    if (hasSkipped && socket.readyState === socket.OPEN) send(session.snapshot());
  }
  const stopWatching = session.watch(send);
  socket.on('close', stopWatching);
}

function answerQuestions(session: Session, socket: WebSocket): void {
  socket.on('message', async (data: Buffer) => {
    try {
      const { id, question } = JSON.parse(data.toString()) as { id: unknown; question: unknown };
      const answer = await session.ask(question);
      socket.send(JSON.stringify({ type: 'answer', id, answer }));
    } catch {
      socket.terminate();
    }
  });
}
