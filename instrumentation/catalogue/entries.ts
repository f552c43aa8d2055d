/**
 * The shape of the catalogue: plain data on how each resource is acquired and released, and on how
 * each lifetime ends. The agent, the rewriter, the findings and lint all read it.
 */

export type Language = 'javascript' | 'dart';

/** A call that acquires a resource. Arguments are counted from 0. */
export interface Acquire {
  readonly call: string;
  /** It is a global function, as `setInterval` is. Otherwise it is a method of the source. */
  readonly isGlobal?: boolean;
  /** It is a class, and the handle is what its constructor makes. */
  readonly isNew?: boolean;
  /** It is a static method of this class, as `periodic` is of `Timer`. */
  readonly of?: string;
  /** The argument that gets the events. */
  readonly handler?: number;
  /** The argument that names which events it gets. */
  readonly topic?: number;
  /** It is released by its first event. */
  readonly endsItself?: boolean;
}

/** A way to release a resource. The handle is what the acquiring call returned. */
export type Release =
  /** `subscription.unsubscribe()` */
  | { readonly by: 'handle-method'; readonly call: string }
  /** `clearInterval(handle)`, or `source.leave(handle)` */
  | { readonly by: 'handle-argument'; readonly call: string }
  /** `source.off(topic, handler)` */
  | { readonly by: 'same-handler'; readonly call: string }
  /** `source.removeAllListeners()`, which may be given a topic. */
  | { readonly by: 'source-method'; readonly call: string }
  /** `const stop = store.subscribe(…)`, and later `stop()` */
  | { readonly by: 'calling-handle' };

/** What a finding may ask of an API, in place of its name. */
export type Trait =
  /** An error is an event of the source, and does not travel down a chain. */
  | 'emits-errors'
  /** A subscription can become garbage before its end has been seen. */
  | 'ends-unseen'
  /** It needs no source to go on: the runtime itself holds it. */
  | 'self-driven'
  /** It is a socket, a file or a process, which is open rather than running. */
  | 'stays-open'
  /** It is known only once it has been called after its owner's end, so each of its events is late. */
  | 'heard-late'
  /** It goes on only if its handler renews it, so a pending step may well be its last. */
  | 'renews-itself'
  /** An idle replay of a multicast source is the usual way to cache. */
  | 'caches-by-replay'
  /** The making of every source is seen, so one with no time of birth is older than the watch. */
  | 'births-seen'
  /** A source is only a recipe, and holds no listener, unless its record says otherwise. */
  | 'cold-sources';

/** Whole sentences, but for `release`, to which a finding adds when or where. */
export interface Advice {
  readonly release: string;
  readonly unhandledError?: string;
  readonly backPressure?: string;
  /** For a buffer behind a paused listener, where that needs other advice. */
  readonly paused?: string;
  /** How to end a source that someone waits for. A finding adds when. */
  readonly end?: string;
  /** For a source that runs on with no consumer. */
  readonly orphaned?: string;
  /** The same, by the source's type, where that needs other advice. */
  readonly orphanedByType?: Readonly<Record<string, string>>;
}

/** The part of an entry that is sent with telemetry, so that a recording needs no catalogue. */
export interface ApiDescription {
  readonly id: string;
  /** What one acquired resource is called, such as `listener`. */
  readonly noun: string;
  readonly traits: Trait[];
  readonly advice: Advice;
}

export interface ApiEntry extends ApiDescription {
  readonly language: Language;
  readonly acquire: readonly Acquire[];
  readonly release: readonly Release[];
  /** A hand-written adapter watches it. Otherwise the agent works from this entry alone. */
  readonly hasAdapter?: boolean;
  /** It counts as acquired only once its handler has made the same call again. */
  readonly repeatsItself?: boolean;
}

/** What a finding may ask of a kind of lifetime. */
export type LifetimeTrait =
  /** All of its clean-up has run when its end is reported, so nothing is merely late. */
  | 'ends-after-clean-up'
  /** Its beginning is seen, and it must leave nothing on a source that was there before. */
  | 'leaves-no-trace'
  /** The first of its kind may install something for good, so only a later one proves a leak. */
  | 'may-install-once'
  /** There is one for each client, so what the open ones hold grows only with the clients. */
  | 'is-one-client'
  /** It is only what was being served at the time, so the code must show that nothing else would release what it leaves. */
  | 'incidental';

export interface LifetimeDescription {
  readonly id: string;
  /** Follows the lifetime's name in a message, such as `was disposed`. */
  readonly ended: string;
  /** Where to release what it holds, such as `before the test ends`. By default, in its teardown. */
  readonly releaseWhere?: string | undefined;
  readonly traits: LifetimeTrait[];
}

/** How a lifetime is recognised, and how it ends. */
export type LifetimeEnd =
  /** An object lives until one of these methods is called on it. */
  | {
      readonly by: 'method';
      readonly methods: readonly string[];
      /** On an object that has one of these too, the method may only hide it for a while. */
      readonly unlessReopenedBy?: readonly string[];
    }
  /** One call of a function lives until a teardown of the object that it returned is called. */
  | { readonly by: 'returned-object' }
  /** A callback of one of these functions lives until the function that it returned is called. */
  | { readonly by: 'returned-function'; readonly calls: readonly string[] }
  /** An object lives until it is in one of these states. */
  | {
      readonly by: 'state';
      readonly over: readonly (readonly [property: string, value: unknown])[];
      /** An emitter hands the object to the listeners of these events, which run within it. */
      readonly announcedBy?: readonly string[];
      /** A function that has it as a parameter of this name runs within it. */
      readonly parameter?: string;
    }
  /** Its own code tells the agent. */
  | { readonly by: 'announcement' };

export interface LifetimeEntry extends LifetimeDescription {
  readonly end: LifetimeEnd;
}

export interface Catalogue {
  readonly apis: readonly ApiEntry[];
  /** Where an object has the methods of several, the first one decides. */
  readonly lifetimes: readonly LifetimeEntry[];
}
