// Makes each request and each connection of a server the owner of what is subscribed while it is served.
import { subscribe } from 'node:diagnostics_channel';
import type { IncomingMessage, ServerResponse } from 'node:http';
import { CONNECTION, REQUEST } from '../../catalogue/lifetimes';
import type { AsyncContext } from '../adapters/async-context';
import { Stamp } from '../probe/stamp';
import { assignOwn, inherited, type Method } from '../adapters/patch';
import type { Lifetime } from '../probe/lifetimes';
import type { Probe } from '../probe/probe';
import { Span } from '../probe/state-lifetimes';
import type { Tracked } from '../probe/tracked';
import { weakRef } from '../probe/weak';
import { nodeStack } from './stack';

type Listeners = Record<string, Method | Method[] | undefined>;

const { announcedBy: OPENING_EVENTS = [], over: CLOSED_STATES = [] } =
  CONNECTION.end.by === 'state' ? CONNECTION.end : {};

class Spanned extends Stamp {
  readonly #span: Span;

  constructor(emitter: object, span: Span) {
    super(emitter);
    this.#span = span;
  }

  static of(emitter: object): Span | undefined {
    return #span in emitter ? emitter.#span : undefined;
  }
}

/** A request's path is the program's data, and may hold a secret, so it is not sent. */
function requestName(response: object | undefined): string {
  const method = (response as ServerResponse | undefined)?.req?.method;
  return method ? `The ${method} request` : 'The request';
}

const connectionName = (): string => 'The connection';

function isConnection(value: unknown): value is object {
  return typeof value === 'object' && value !== null && CLOSED_STATES.some(([key]) => key in value);
}

export class ServerLifetimes {
  private readonly servers = new Set<WeakRef<object>>();
  private readonly knownServers = new WeakSet<object>();
  /** A hidden getter, which enters an emitter's span at each of its events and leaves no frame. */
  private readonly enteringEmit: PropertyDescriptor;

  constructor(
    private readonly probe: Probe,
    private readonly context: AsyncContext,
  ) {
    const resume = (emitter: object): void => this.resume(Spanned.of(emitter));
    this.enteringEmit = {
      configurable: true,
      get(this: object): unknown {
        resume(this);
        return inherited(this, 'emit');
      },
      set(this: object, value: unknown): void {
        assignOwn(this, 'emit', value);
      },
    };
    probe.lifetimes.providers.push((tracked) => this.lifetimeOf(tracked));
    subscribe('http.server.request.start', (message) =>
      probe.guard(() =>
        this.requested(message as { request: IncomingMessage; response: ServerResponse }),
      ),
    );
    subscribe('net.server.socket', (message) =>
      probe.guard(() => this.accepted((message as { socket: { server?: object } }).socket.server)),
    );
  }

  /** The emitter adapter tells of each listener that is added. */
  listenerAdded(emitter: object, type: unknown): void {
    if (type !== OPENING_EVENTS[0] && type !== OPENING_EVENTS[1]) return;
    const listeners = (emitter as { _events?: Listeners })._events;
    const present = listeners && Object.getOwnPropertyDescriptor(listeners, type as string);
    // An HTTP server's first listener is its own, and its requests are followed instead.
    const isServersOwn = 'httpAllowHalfOpen' in emitter && typeof present?.value === 'function';
    if (present?.value && !isServersOwn) this.spyOn(listeners as Listeners, type as string);
  }

  /** Has `emit`, and nobody else, find a listener of ours before the program's. */
  private spyOn(listeners: Listeners, type: string): void {
    let real = listeners[type];
    const spy = (connection: unknown): void => this.probe.guard(() => this.connected(connection));
    function get(): unknown {
      const isEmitting = nodeStack(get, 1)[0]?.name.endsWith('emit');
      return isEmitting && real ? [spy, real].flat() : real;
    }
    function set(value: Listeners[string]): void {
      real = value;
    }
    Reflect.defineProperty(listeners, type, { get, set });
  }

  private lifetimeOf(tracked: Tracked): Lifetime | undefined {
    const span = this.context.current;
    // An object that has a teardown may be made for a request, and be meant to outlive it.
    if (!(span instanceof Span) || tracked.extra?.lifetimes) return undefined;
    const isOwnRequest =
      span.kind === REQUEST && (span.subject as ServerResponse | undefined)?.req === tracked.source;
    return isOwnRequest && tracked.source ? undefined : this.probe.spans.lifetimeOf(span, tracked);
  }

  private requested({
    request,
    response,
  }: {
    request: IncomingMessage;
    response: ServerResponse;
  }): void {
    const span = new Span(REQUEST, response, requestName);
    this.context.carry();
    this.context.enter(span);
    // A handler that reads a body goes on from the request's events.
    if (this.context.isCarrying && request.method !== 'GET') this.enterAtEvents(request, span);
  }

  private connected(connection: unknown): void {
    if (!isConnection(connection)) return;
    const span = Spanned.of(connection) ?? new Span(CONNECTION, connection, connectionName);
    this.context.carry();
    this.context.enter(span);
    if (!Spanned.of(connection)) this.enterAtEvents(connection, span);
  }

  private enterAtEvents(emitter: object, span: Span): void {
    new Spanned(emitter, span);
    if (!Object.hasOwn(emitter, 'emit')) Reflect.defineProperty(emitter, 'emit', this.enteringEmit);
  }

  /** A handler that sends to other clients stays within its own, but a connection outranks a request that it rides on. */
  private resume(span: Span | undefined): void {
    const { current } = this.context;
    const outranks =
      current instanceof Span && current.kind === REQUEST && span?.kind === CONNECTION;
    if (span && (!current || outranks)) this.context.enter(span);
  }

  private accepted(server: object | undefined): void {
    if (!server || this.knownServers.has(server)) return;
    this.knownServers.add(server);
    this.probe.sampler.endStartUp();
    this.servers.add(weakRef(server));
    this.probe.countConnections = (): number => this.countConnections();
  }

  private countConnections(): number {
    let count = 0;
    for (const weak of this.servers) {
      const server = weak.deref() as { _connections?: number } | undefined;
      if (server) count += server._connections ?? 0;
      else this.servers.delete(weak);
    }
    return count;
  }
}
