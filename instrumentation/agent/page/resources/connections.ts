// What stays open, and keeps its handlers, until its `close` is called.
import { CONNECTIONS } from '../../../catalogue/page';
import type { Method } from '../../adapters/patch';
import type { Probe } from '../../probe/probe';
import { NO_SITE } from '../../probe/sites';
import type { Origin, StreamReader } from '../../probe/streams';
import type { SubscriptionReader, Tracked } from '../../probe/tracked';
import { afterThisTask } from '../../probe/weak';
import { afterCall, watchMethod } from '../natives';

/** The `readyState` from which on a socket or an event source is closing or closed. */
const CLOSING = 2;

interface Connection {
  readonly type: string;
  readonly handle: { readonly readyState?: number };
  readonly site: number;
  readonly feeds: Origin | undefined;
  isNew: boolean;
  tracked?: Tracked;
}

export class Connections {
  private readonly byHandle = new WeakMap<object, Connection>();
  private readonly reader: SubscriptionReader<Connection>;

  constructor(private readonly probe: Probe) {
    const sourceReader: StreamReader<Connection> = {
      api: CONNECTIONS,
      read: ({ type, site, tracked }) => ({
        type,
        site,
        permanent: true,
        resource: true,
        closed: tracked?.isEnded || undefined,
      }),
    };
    this.reader = {
      api: CONNECTIONS,
      orphaned: () => 0,
      endingOf: ({ handle }) => ((handle.readyState ?? 0) >= CLOSING ? 'done' : undefined),
      parts: (connection) => ({ held: [connection.handle], notes: [connection] }),
      read: (connection) => ({
        state: 'active',
        inputs: [{ stream: probe.streams.touch(connection, sourceReader), stages: [] }],
        feeds: probe.streams.idOf(connection.feeds),
      }),
    };
    for (const { call } of CONNECTIONS.acquire) this.watchClass(call);
  }

  /** The listeners that a connection gets as it is made end with it, so one finding covers them. */
  readonly isNew = (target: object): boolean => this.byHandle.get(target)?.isNew === true;

  private watchClass(type: string): void {
    const { probe } = this;
    const original = Reflect.get(globalThis, type) as (Method & { prototype: object }) | undefined;
    if (!original) return;
    const construct = (target: Method, args: unknown[], newTarget: Method): object => {
      const handle = Reflect.construct(target, args, newTarget) as object;
      probe.guard(() => this.opened(type, handle, construct));
      return handle;
    };
    const standIn = new Proxy(original, { construct });
    Reflect.defineProperty(globalThis, type, { value: standIn });
    Reflect.defineProperty(original.prototype, 'constructor', { value: standIn });
    const closed = afterCall(({ self }) =>
      this.byHandle.get(self as object)?.tracked?.end('cancelled'),
    );
    watchMethod(probe, original.prototype, 'close', closed);
  }

  private opened(type: string, handle: object, entry: Method): void {
    const { probe } = this;
    const site = probe.sampler.sample(entry, type, 0.1, handle);
    if (site === NO_SITE) return;
    const feeds = probe.caller.serving?.();
    const connection: Connection = { type, handle, site: site.id, feeds, isNew: true };
    this.byHandle.set(handle, connection);
    connection.tracked = probe.listen(connection, this.reader, `new ${type}`, site);
    afterThisTask(() => {
      connection.isNew = false;
    });
  }
}
