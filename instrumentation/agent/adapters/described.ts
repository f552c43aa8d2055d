// Watches the APIs that have a catalogue entry and no adapter, such as those of the user's configuration.
import type { Acquire, ApiEntry, Release } from '../../catalogue/entries';
import { clipName } from '../../protocol/clip';
import type { Probe } from '../probe/probe';
import { holderOf, isObject, ownValue, textOf, typeNameOf } from '../probe/reflection';
import { NO_SITE } from '../probe/sites';
import type { Origin, StreamReader } from '../probe/streams';
import type { SubscriptionReader, Tracked } from '../probe/tracked';
import { disguise, type Method } from './patch';

/** One call that has acquired something. */
interface Acquired {
  readonly source: object;
  readonly topic: unknown;
  readonly handler: unknown;
  readonly handle: unknown;
  readonly feeds: Origin | undefined;
  tracked?: Tracked;
}

/** Runs after a call, and returns what the caller gets. */
type Note = (self: unknown, args: unknown[], result: unknown, entry: Method) => unknown;

/** An array's `join` is not the `join` that the user meant. */
const isBuiltIn = (method: Method): boolean =>
  /^function \w+\(\) \{ \[native code\] \}$/.test(textOf(method));

export class DescribedApi {
  /** A source holds what was acquired from it, by handler and by handle. For a plain function, `global` stands for the source. */
  private readonly bySource = new WeakMap<object, Map<unknown, Set<Acquired>>>();
  private readonly patched = new WeakMap<object, Set<string>>();
  private readonly byHandle = new WeakMap<object, Acquired>();
  private readonly wrappers = new WeakMap<Method, Method>();
  private readonly watchedNames = new Set<string>();
  private readonly global = {};
  private readonly sourceReader: StreamReader<object>;
  private readonly reader: SubscriptionReader<Acquired>;
  /** One acquiring method may call another, and that is one subscription. */
  private depth = 0;

  constructor(
    private readonly probe: Probe,
    private readonly api: ApiEntry,
  ) {
    this.sourceReader = {
      api,
      read: (source) =>
        source === this.global
          ? { type: api.acquire.find(({ isGlobal }) => isGlobal)?.call ?? api.id, permanent: true }
          : { type: typeNameOf(source), multicast: true },
    };
    this.reader = {
      api,
      orphaned: () => 0,
      sourceOf: ({ source }) => source,
      parts: (note) => ({ holder: note.source, held: [note.handler], notes: [note] }),
      read: ({ source, topic, feeds }) => ({
        state: 'active',
        topic: topic === undefined || isObject(topic) ? undefined : clipName(String(topic)),
        inputs: [{ stream: probe.streams.touch(source, this.sourceReader), stages: [] }],
        feeds: probe.streams.idOf(feeds),
      }),
    };
  }

  /** The user's code is about to call a method of this name on this receiver. */
  watchMethod(receiver: unknown, name: string): void {
    const acquire = this.api.acquire.find(({ call, isGlobal }) => call === name && !isGlobal);
    if (!acquire || !isObject(receiver)) return;
    const isWatched = this.patch(receiver, name, (self, args, handle, entry) =>
      isObject(self) ? this.acquired(self, acquire, args, handle, entry) : handle,
    );
    if (!isWatched) return;
    this.watchedNames.add(name);
    for (const release of this.api.release) {
      if (release.by === 'calling-handle' || release.by === 'handle-method') continue;
      this.patch(receiver, release.call, (self, args, result) => {
        if (isObject(self)) this.released(self, release, args);
        return result;
      });
    }
  }

  hasWatched(name: string): boolean {
    return this.watchedNames.has(name);
  }

  /** What to call in place of a plain function of this name. */
  watchFunction(callee: Method, name: string): Method {
    const acquire = this.api.acquire.find(({ call, isGlobal }) => call === name && isGlobal);
    if (acquire)
      return this.wrap(callee, (_self, args, handle, entry) =>
        this.acquired(this.global, acquire, args, handle, entry),
      );
    const release = this.api.release.find((each) => 'call' in each && each.call === name);
    if (!release) return callee;
    return this.wrap(callee, (_self, args, result) => {
      this.released(this.global, release, args);
      return result;
    });
  }

  private acquired(
    source: object,
    acquire: Acquire,
    args: unknown[],
    handle: unknown,
    entry: Method,
  ): unknown {
    const { probe } = this;
    const handler = acquire.handler === undefined ? undefined : args[acquire.handler];
    if (this.depth > 0 || (acquire.handler !== undefined && !isObject(handler))) return handle;
    const site = probe.sampler.siteOf(entry, acquire.call, handler);
    if (site === NO_SITE) return handle;

    const topic = acquire.topic === undefined ? undefined : args[acquire.topic];
    const acquired: Acquired = { source, topic, handler, handle, feeds: probe.caller.serving?.() };
    const table = this.bySource.get(source) ?? new Map<unknown, Set<Acquired>>();
    this.bySource.set(source, table);
    for (const key of [handler, handle])
      table.set(key, (table.get(key) ?? new Set()).add(acquired));
    acquired.tracked = probe.listen(acquired, this.reader, acquire.call, site);
    return isObject(handle) ? this.watchHandle(handle, acquired) : handle;
  }

  /** Returns what the caller gets as its handle. */
  private watchHandle(handle: object, acquired: Acquired): object {
    this.byHandle.set(handle, acquired);
    for (const release of this.api.release) {
      if (release.by !== 'handle-method') continue;
      this.patch(handle, release.call, (self, _args, result) => {
        this.end(this.byHandle.get(self as object));
        return result;
      });
    }
    const isCalled = this.api.release.some(({ by }) => by === 'calling-handle');
    if (!isCalled || typeof handle !== 'function') return handle;
    return new Proxy(handle as Method, {
      apply: (release, self, args): unknown => {
        this.end(acquired);
        return Reflect.apply(release, self, args);
      },
    });
  }

  private released(source: object, release: Release, args: unknown[]): void {
    const table = this.bySource.get(source);
    const keys = release.by === 'source-method' ? [...(table?.keys() ?? [])] : args;
    for (const acquired of keys.flatMap((key) => [...(table?.get(key) ?? [])])) {
      const { topic, handler, handle } = acquired;
      // A call that names no topic releases every topic.
      const hasTopic =
        topic === undefined || args.includes(topic) || args.every((each) => each === handler);
      if (release.by === 'handle-argument' && args.includes(handle)) this.end(acquired);
      if (release.by === 'same-handler' && hasTopic && args.includes(handler)) this.end(acquired);
      if (release.by === 'source-method' && hasTopic) this.end(acquired);
    }
  }

  private end(acquired: Acquired | undefined): void {
    if (!acquired) return;
    const table = this.bySource.get(acquired.source);
    for (const key of [acquired.handler, acquired.handle]) {
      const sharing = table?.get(key);
      sharing?.delete(acquired);
      if (sharing?.size === 0) table?.delete(key);
    }
    acquired.tracked?.end('cancelled');
  }

  /** Wraps a method where it is defined, unless that has been done. Says whether it is watched. */
  private patch(object: object, name: string, note: Note): boolean {
    const holder = holderOf(object, name);
    if (!holder) return false;
    const names = this.patched.get(holder) ?? new Set();
    if (names.has(name)) return true;
    const method = ownValue(holder, name) as Method;
    if (typeof method === 'function') {
      if (isBuiltIn(method)) return false;
      this.patched.set(holder, names.add(name));
      if (Reflect.defineProperty(holder, name, { value: this.wrap(method, note) })) return true;
    }
    this.probe.gaps.note(
      `described ${name}`,
      `Calls of ${name}() were not followed, because its object does not let the method be replaced. If it is a module's export, import the function by name, and describe it with no receiver.`,
    );
    return false;
  }

  private wrap(original: Method, note: Note): Method {
    const known = this.wrappers.get(original);
    if (known) return known;
    const { probe } = this;
    const call = (self: unknown, args: unknown[]): unknown => {
      this.depth++;
      try {
        return Reflect.apply(original, self, args);
      } finally {
        this.depth--;
      }
    };
    const wrapper = function (this: unknown, ...args: unknown[]): unknown {
      // The library's own code may have marks too, which would replace that of this call.
      const { mark } = probe.caller;
      const result = call(this, args);
      if (mark) probe.caller.announce(mark);
      return probe.guard(() => note(this, args, result, wrapper)) ?? result;
    };
    this.wrappers.set(original, wrapper);
    return disguise(wrapper, original);
  }
}
