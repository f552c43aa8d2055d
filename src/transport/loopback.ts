import { once } from 'node:events';
import type { IncomingMessage, Server } from 'node:http';
import type { AddressInfo } from 'node:net';
import { UserError } from '../errors/user-error';

const LOOPBACK_HOST = /^(?:127\.0\.0\.1|\[::1\]|(?:[\w-]+\.)*localhost)(?::\d+)?$/;

/** Listens on 127.0.0.1, and gives the port. 0 picks a free one. */
export async function listenOnLoopback(server: Server, port: number): Promise<number> {
  try {
    await once(server.listen(port, '127.0.0.1'), 'listening');
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    throw new UserError(
      code === 'EADDRINUSE'
        ? `Port ${port} is in use. Give another with --port, or leave that out to get a free one.`
        : `Cannot listen on port ${port}: ${message}`,
    );
  }
  return (server.address() as AddressInfo).port;
}

/** A name that an attacker's DNS points at 127.0.0.1 shows in the `Host` header. */
export function hasLoopbackHost({ headers }: IncomingMessage): boolean {
  return LOOPBACK_HOST.test(headers.host ?? '');
}

export function hasLoopbackOrigin(request: IncomingMessage): boolean {
  const originHost = /^https?:\/\/(.*)$/.exec(request.headers.origin ?? '')?.[1] ?? '';
  return hasLoopbackHost(request) && LOOPBACK_HOST.test(originHost);
}
