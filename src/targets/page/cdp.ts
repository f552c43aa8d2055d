// The DevTools protocol, over any channel that carries its messages.
import { EventEmitter } from 'node:events';
import type { ProtocolMapping } from 'devtools-protocol/types/protocol-mapping';
import { Requests } from '../../requests';

type Commands = ProtocolMapping.Commands;
type Events = ProtocolMapping.Events;

/** A session with a browser, a page, a frame or a worker. */
export interface Cdp {
  send<M extends keyof Commands>(
    method: M,
    ...params: Commands[M]['paramsType']
  ): Promise<Commands[M]['returnType']>;
  on<E extends keyof Events>(event: E, listener: (...params: Events[E]) => void): void;
  /** The session of a target that has been attached. Not every client can reach those. */
  child?(sessionId: string): Cdp;
}

interface Message {
  id?: number;
  sessionId?: string;
  method?: string;
  params?: { sessionId?: string };
  result?: unknown;
  error?: { message: string };
}

/** The target went away, or refused. Either can happen at any moment, as when a page navigates. */
export class CdpError extends Error {}

/** For a request whose failure only means that there is nothing left to do. */
export function ignoreFailure(request: Promise<unknown>): Promise<void> {
  return request.then(
    () => undefined,
    () => undefined,
  );
}

/** One connection to a browser, which carries all of its sessions. */
export class CdpConnection {
  readonly browser: Required<Cdp> = this.session(undefined);
  readonly closed: Promise<void>;
  private readonly requests = new Requests();
  /** The open requests of each session, which gets no more answers once it is detached. */
  private readonly open = new Map<number, string | undefined>();
  private readonly emitters = new Map<string | undefined, EventEmitter>();
  private isClosed = false;
  private onClosed!: () => void;

  constructor(private readonly write: (message: string) => void) {
    this.closed = new Promise((resolve) => {
      this.onClosed = resolve;
    });
  }

  receive(text: string): void {
    const { id, sessionId, method = '', params, result, error } = JSON.parse(text) as Message;
    if (id === undefined) {
      this.emitters.get(sessionId)?.emit(method, params);
      if (method === 'Target.detachedFromTarget') this.forget(params?.sessionId);
      return;
    }
    this.open.delete(id);
    if (error) this.requests.reject(id, new CdpError(error.message));
    else this.requests.resolve(id, result);
  }

  close(): void {
    this.isClosed = true;
    this.requests.rejectAll(new CdpError('The browser has closed.'));
    this.onClosed();
  }

  private forget(sessionId: string | undefined): void {
    this.emitters.delete(sessionId);
    for (const [id, owner] of this.open) {
      if (owner !== sessionId) continue;
      this.open.delete(id);
      this.requests.reject(id, new CdpError('The page has closed.'));
    }
  }

  private session(sessionId: string | undefined): Required<Cdp> {
    const send = (method: string, params?: unknown): Promise<unknown> =>
      this.requests.send((id) => {
        if (this.isClosed) throw new CdpError('The browser has closed.');
        this.open.set(id, sessionId);
        this.write(JSON.stringify({ id, sessionId, method, params }));
      });
    const on = (event: string, listener: (params: unknown) => void): void => {
      const emitter = this.emitters.get(sessionId) ?? new EventEmitter();
      this.emitters.set(sessionId, emitter.on(event, listener));
    };
    return { send: send as Cdp['send'], on: on as Cdp['on'], child: (id) => this.session(id) };
  }
}
