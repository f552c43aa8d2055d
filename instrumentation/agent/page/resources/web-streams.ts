// A browser keeps a stream's queue to itself, so only its readers are followed.
import { WEB_STREAMS } from '../../../catalogue/web';
import type { Probe } from '../../probe/probe';
import { NO_SITE } from '../../probe/sites';
import type { StreamReader } from '../../probe/streams';
import type { SubscriptionReader, Tracked } from '../../probe/tracked';
import { afterCall, watchMethod, type Call } from '../natives';

const { then } = Promise.prototype;

interface Lock {
  readonly stream: object;
  /** Each read but the first follows a chunk. */
  reads: number;
  tracked?: Tracked;
}

export function watchWebStreams(probe: Probe): void {
  const byReader = new WeakMap<object, Lock>();
  /** The network holds a response's body for as long as the server goes on. */
  const bodies = new WeakSet<object>();
  const streamReader: StreamReader<object> = {
    api: WEB_STREAMS,
    read: (stream) => ({ type: 'ReadableStream', permanent: bodies.has(stream) || undefined }),
  };
  const lockReader: SubscriptionReader<Lock> = {
    api: WEB_STREAMS,
    orphaned: ({ reads }) => reads,
    sourceOf: ({ stream }) => stream,
    read: ({ stream, reads }) => ({
      state: 'active',
      events: reads,
      inputs: [{ stream: probe.streams.touch(stream, streamReader), stages: [] }],
    }),
  };

  function locked({ self, entry }: Call, reader: unknown): void {
    const site = probe.sampler.sample(entry, 'getReader', 0.1);
    if (site === NO_SITE) return;
    const lock: Lock = { stream: self as object, reads: 0 };
    byReader.set(reader as object, lock);
    const tracked = probe.listen(lock, lockReader, 'getReader', site);
    lock.tracked = tracked;
    // The browser has marked this promise as handled, so a handler here hides no error.
    const { closed } = reader as ReadableStreamDefaultReader;
    void then.call(closed, endAs(tracked, 'done'), endAs(tracked, 'cancelled'));
  }

  function read({ self }: Call): void {
    const lock = byReader.get(self as object);
    if (!lock) return;
    lock.reads++;
    if (lock.tracked?.owner?.record.disposal) lock.tracked.touch();
  }

  function piped({ self }: Call, result: unknown): void {
    if (bodies.has(self as object)) bodies.add(result as object);
  }

  watchMethod(probe, ReadableStream.prototype, 'getReader', afterCall(locked));
  watchMethod(probe, ReadableStream.prototype, 'pipeThrough', afterCall(piped));
  watchMethod(probe, ReadableStreamDefaultReader.prototype, 'read', afterCall(read));
  noteBodies(bodies);
}

function endAs(tracked: Tracked, how: 'done' | 'cancelled'): () => void {
  return () => tracked.end(how);
}

function noteBodies(bodies: WeakSet<object>): void {
  const getter = Object.getOwnPropertyDescriptor(Response.prototype, 'body')?.get;
  if (!getter) return;
  const get = new Proxy(getter, {
    apply(original, self): unknown {
      const body = Reflect.apply(original, self, []) as object | null;
      if (body) bodies.add(body);
      return body;
    },
  });
  Reflect.defineProperty(Response.prototype, 'body', { get });
}
