import { hook } from '../hook';
import { checkFunction } from '../streams/arguments';
import { StateError, guarded } from '../streams/errors';
import { soon } from '../streams/microtask';
import type { StateStream } from './state-stream';

/** Hears of a provider's changes until it is closed. */
export interface ProviderSubscription<T> {
  /** The present value. */
  read(): T;
  close(): void;
}

export type ProviderListener<T> = (previous: T | undefined, next: T) => void;

/** What a provider's function is given. */
export interface Ref {
  /** Another provider's value. When that changes, this provider is made again. */
  watch<T>(provider: Provider<T>): T;
  /** Another provider's value, once. */
  read<T>(provider: Provider<T>): T;
  /** Hears of another provider's changes, until this one is disposed. */
  listen<T>(provider: Provider<T>, listener: ProviderListener<T>): ProviderSubscription<T>;
  /** Runs `callback` when this provider is disposed, or made again. */
  onDispose(callback: () => void): void;
}

/**
 * A recipe for a value. A container makes the value, keeps it while anything listens, and then
 * disposes it.
 */
export class Provider<T> {
  /** @internal */
  constructor(
    readonly create: (ref: Ref, set: (value: T) => void) => T,
    readonly name: string,
  ) {}

  /** `name` is its name in the inspector and in findings. */
  static autoDispose<T>(
    create: (ref: Ref) => T,
    { name = 'Provider' }: { name?: string } = {},
  ): Provider<T> {
    checkFunction('create', create);
    return new Provider((ref) => create(ref), name);
  }
}

const stateProviders = new WeakMap<object, Provider<unknown>>();

/** Makes providers of states. */
export const StateStreamProvider = {
  autoDispose: {
    /**
     * A provider of the state of the `StateStream` that `provider` gives. It changes with that
     * state.
     */
    state<T>(provider: Provider<StateStream<T>>): Provider<T> {
      if (!stateProviders.has(provider)) {
        stateProviders.set(
          provider,
          new Provider<unknown>((ref, set) => {
            const states = ref.watch(provider);
            const subscription = states.stream.listen(set, { label: `${provider.name}.state` });
            ref.onDispose(() => {
              void subscription.cancel();
            });
            return states.state;
          }, `${provider.name}.state`),
        );
      }
      return stateProviders.get(provider) as Provider<T>;
    },
  },
};

/** One provider's value in one container. */
class Element<T> {
  readonly listeners = new Set<ProviderListener<T>>();
  /** The providers that watch this one. */
  readonly dependents = new Set<Element<unknown>>();
  private outcome: { value: T } | { error: unknown } | undefined;
  private cleanUps: (() => void)[] = [];
  /** Stands for the present value's lifetime, which owns what is subscribed while it is made. */
  private life: object | undefined;
  private isMaking = false;
  /** Something that it watches has changed, or may have. */
  private staleness: 'fresh' | 'maybe' | 'stale' = 'stale';
  private sources: Element<unknown>[] = [];

  constructor(
    private readonly provider: Provider<T>,
    private readonly elementOf: <V>(provider: Provider<V>) => Element<V>,
    private readonly onUnused: () => void,
  ) {}

  get isUsed(): boolean {
    return this.listeners.size + this.dependents.size > 0;
  }

  read(): T {
    this.refresh();
    if (this.outcome && 'error' in this.outcome) throw this.outcome.error;
    return this.outcome?.value as T;
  }

  listen(listener: ProviderListener<T>): ProviderSubscription<T> {
    const own: ProviderListener<T> = (previous, next) => listener(previous, next);
    this.read();
    this.listeners.add(own);
    return {
      read: () => this.read(),
      close: () => {
        if (this.listeners.delete(own)) this.onUnused();
      },
    };
  }

  dispose(): void {
    if (this.life) hook.observer?.disposed(this.life, 'onDispose');
    this.life = undefined;
    for (const cleanUp of this.cleanUps.splice(0)) guarded(cleanUp);
    for (const source of this.sources.splice(0))
      if (source.dependents.delete(this as Element<unknown>)) source.onUnused();
  }

  /**
   * Its sources are refreshed first, so that a change which reaches it by several paths remakes it
   * once.
   */
  private refresh(): void {
    if (this.isMaking) throw new StateError(`'${this.provider.name}' depends on itself.`);
    for (const source of [...this.sources]) if (this.staleness === 'maybe') source.refresh();
    const isStale = this.staleness === 'stale';
    this.staleness = 'fresh';
    if (isStale) this.make();
  }

  private make(): void {
    this.dispose();
    const life = {};
    this.life = life;
    const set = (value: T): void => {
      if (this.life === life) this.change({ value });
    };
    const { observer } = hook;
    let outcome: NonNullable<typeof this.outcome>;
    this.isMaking = true;
    observer?.enterOwner(life, this.provider.name);
    try {
      outcome = { value: this.provider.create(this.refFor(life), set) };
    } catch (error) {
      outcome = { error };
    }
    observer?.leaveOwner();
    this.isMaking = false;
    this.change(outcome);
  }

  private change(outcome: NonNullable<typeof this.outcome>): void {
    const previous = this.outcome;
    this.outcome = outcome;
    if (!previous) return;
    const isSame =
      'value' in previous && 'value' in outcome && Object.is(previous.value, outcome.value);
    if (isSame) return;
    for (const dependent of this.dependents) if (!dependent.isMaking) dependent.suspect('stale');
    for (const listener of [...this.listeners])
      guarded(() => listener('value' in previous ? previous.value : undefined, this.read()));
  }

  private suspect(staleness: 'maybe' | 'stale'): void {
    const wasFresh = this.staleness === 'fresh';
    if (this.staleness !== 'stale') this.staleness = staleness;
    if (!wasFresh) return;
    for (const dependent of this.dependents) dependent.suspect('maybe');
    soon(() => {
      if (this.life && this.listeners.size > 0) guarded(() => this.refresh());
    });
  }

  private refFor(life: object): Ref {
    const alive = <V>(provider: Provider<V>): Element<V> => {
      if (this.life !== life)
        throw new StateError(
          `'${this.provider.name}' has been disposed, so its ref cannot be used.`,
        );
      return this.elementOf(provider);
    };
    return {
      read: (provider) => alive(provider).read(),
      watch: (provider) => {
        const source = alive(provider);
        source.refresh();
        source.dependents.add(this as Element<unknown>);
        this.sources.push(source as Element<unknown>);
        return source.read();
      },
      listen: (provider, listener) => {
        const subscription = alive(provider).listen(listener);
        this.cleanUps.push(() => subscription.close());
        return subscription;
      },
      onDispose: (callback) => {
        if (this.life === life) this.cleanUps.push(callback);
        else callback();
      },
    };
  }
}

/**
 * Holds the values of providers. One that nothing listens to or watches is disposed in a later
 * microtask.
 */
export class ProviderContainer implements Disposable {
  private readonly elements = new Map<object, Element<unknown>>();
  private isDisposed = false;

  /** A provider's value. */
  read<T>(provider: Provider<T>): T {
    return this.elementOf(provider).read();
  }

  /**
   * Keeps a provider alive, and calls `listener` at each change. With `fireImmediately`, also now.
   */
  listen<T>(
    provider: Provider<T>,
    listener: ProviderListener<T>,
    { fireImmediately = false } = {},
  ): ProviderSubscription<T> {
    checkFunction('listener', listener);
    const subscription = this.elementOf(provider).listen(listener);
    if (fireImmediately) listener(undefined, subscription.read());
    return subscription;
  }

  /** Whether a provider's value is being kept. */
  exists<T>(provider: Provider<T>): boolean {
    return this.elements.has(provider);
  }

  /** Disposes every provider, each before those that it watches. */
  dispose(): void {
    this.isDisposed = true;
    const left = new Set(this.elements.values());
    const dispose = (element: Element<unknown>): void => {
      if (!left.delete(element)) return;
      [...element.dependents].forEach(dispose);
      element.dispose();
    };
    left.forEach(dispose);
    this.elements.clear();
  }

  [Symbol.dispose](): void {
    this.dispose();
  }

  private readonly elementOf = <T>(provider: Provider<T>): Element<T> => {
    if (this.isDisposed) throw new StateError('This ProviderContainer is disposed.');
    const known = this.elements.get(provider) as Element<T> | undefined;
    if (known) return known;
    const onUnused = (): void =>
      soon(() => {
        if (element.isUsed || this.elements.get(provider) !== element) return;
        this.elements.delete(provider);
        element.dispose();
      });
    const element: Element<T> = new Element(provider, this.elementOf, onUnused);
    this.elements.set(provider, element as Element<unknown>);
    onUnused();
    return element;
  };
}
