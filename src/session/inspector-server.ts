import { readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { WebSocketServer } from 'ws';
import { INSPECTOR_FILES, inspectorPage } from '../view/page';
import { hasLoopbackHost, hasLoopbackOrigin, listenOnLoopback } from '../transport/loopback';
import type { Session } from './session';
import { isToken, newToken } from '../transport/token';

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
  const page = inspectorPage({
    script: INSPECTOR_FILES.script,
    style: INSPECTOR_FILES.style,
    source: "'self'",
  });
  const files = new Map([
    ['/', { type: 'text/html', body: page }],
    [
      `/${INSPECTOR_FILES.script}`,
      {
        type: 'text/javascript',
        body: readFileSync(join(distFolder, INSPECTOR_FILES.script), 'utf8'),
      },
    ],
    [
      `/${INSPECTOR_FILES.style}`,
      { type: 'text/css', body: readFileSync(join(distFolder, INSPECTOR_FILES.style), 'utf8') },
    ],
  ]);

  const server = createServer((request, response) => {
    const file = hasLoopbackHost(request) ? files.get(request.url ?? '') : undefined;
    if (!file) return void response.writeHead(404).end();
    response
      .writeHead(200, {
        'content-type': `${file.type}; charset=utf-8`,
        'x-content-type-options': 'nosniff',
        'x-frame-options': 'DENY',
      })
      .end(file.body);
  });
  const boundPort = await listenOnLoopback(server, port);
  const sockets = new WebSocketServer({
    server,
    maxPayload: MAX_REQUEST_BYTES,
    verifyClient: ({ req }: { req: Parameters<typeof hasLoopbackOrigin>[0] }) =>
      hasLoopbackOrigin(req) && isToken(req.url?.slice(1) ?? '', token),
  });
  sockets.on('connection', (socket) => {
    let isBehind = false;
    const send = (snapshot: ReturnType<Session['snapshot']>): void => {
      isBehind = socket.bufferedAmount > MAX_UNSENT_BYTES;
      if (!isBehind)
        socket.send(
          JSON.stringify({ type: 'snapshot', snapshot }),
          () => isBehind && socket.readyState === socket.OPEN && send(session.snapshot()),
        );
    };
    socket.on('close', session.watch(send)).on('error', () => socket.terminate());
    socket.on('message', async (data: Buffer) => {
      try {
        const { id, question } = JSON.parse(data.toString()) as { id: unknown; question: unknown };
        socket.send(JSON.stringify({ type: 'answer', id, answer: await session.ask(question) }));
      } catch {
        socket.terminate();
      }
    });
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
