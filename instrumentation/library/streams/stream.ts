import { hook, type Entry, type StreamView } from '../hook';
import { checkCount, checkFunction } from './arguments';
import { asBroadcast, type AsBroadcastOptions } from './as-broadcast';
import * as consumers from './consumers';
import type { Trace } from './errors';
import { Failure } from './events';
import { generate } from './generate';
import { StreamIterator } from './iterator';
import { alreadyListened, claim, listenTo } from './listen';
import { multi, type MultiStreamController } from './multi';
import * as relays from './relays';
import * as sources from './sources';
import * as stages from './stages';
import type {
  EventSink,
  ListenOptions,
  Operator,
  Recipe,
  Resource,
  StreamConsumer,
  StreamSubscription,
} from './types';

const always = (): boolean => true;
const isSame = (a: unknown, b: unknown): boolean => a === b;
const NO_OPTIONS: ListenOptions = {};

/** The getter behind a property, so that call sites can leave its frame out. */
function getterOf(name: string): Entry {
  return Object.getOwnPropertyDescriptor(Stream.prototype, name)?.get as Entry;
}

/** Values and errors over time, then at most one `done`. Nothing runs until it is listened to. */
export class Stream<T> implements AsyncIterable<T> {
  /** The stream's name in the inspector and in findings. */
  label: string | undefined = undefined;
  private firstListen: Trace | undefined = undefined;

  /** @internal Its type leaves `T` out, so that a `Stream<number>` is also a `Stream<unknown>`. */
  readonly recipe: Omit<Recipe<T>, 'connect'> & { connect(out: never): void };

  /** @internal */
  constructor(recipe: Recipe<T>) {
    this.recipe = recipe;
    hook.observer?.created(this satisfies StreamView, recipe.name);
  }

  /** Only `done`. */
  static empty<T = never>({ broadcast = true }: { broadcast?: boolean } = {}): Stream<T> {
    return new Stream(sources.empty(broadcast));
  }

  /** One value, then `done`. */
  static value<T>(value: T): Stream<T> {
    return new Stream(sources.only('value', value));
  }

  /** One error, then `done`. */
  static error<T = never>(error: unknown): Stream<T> {
    return new Stream(sources.only<T>('error', new Failure(error)));
  }

  /** The promise's value or error, then `done`. */
  static fromFuture<T>(future: PromiseLike<T>): Stream<T> {
    return new Stream(sources.fromFutures('fromFuture', [future]));
  }

  /** Each promise's value or error, in the order that they settle. */
  static fromFutures<T>(futures: Iterable<PromiseLike<T>>): Stream<T> {
    return new Stream(sources.fromFutures('fromFutures', futures));
  }

  /** The values, pulled only as the listener takes them. Each listener iterates afresh. */
  static fromIterable<T>(values: Iterable<T>): Stream<T> {
    return new Stream(sources.fromIterable('fromIterable', values));
  }

  /**
   * `compute(0)`, `compute(1)` and so on, every `period` milliseconds. Without `compute`, the
   * tick's number.
   */
  static periodic(period: number): Stream<number>;
  static periodic<T>(period: number, compute: (tick: number) => T): Stream<T>;
  static periodic<T>(period: number, compute = (tick: number): T => tick as T): Stream<T> {
    return new Stream(sources.periodic(period, compute));
  }

  /** Calls `onListen` for each listener, with a controller of its own. */
  static multi<T>(
    onListen: (controller: MultiStreamController<T>) => void,
    { isBroadcast = false }: { isBroadcast?: boolean } = {},
  ): Stream<T> {
    checkFunction('onListen', onListen);
    return new Stream(multi('multi', onListen, isBroadcast));
  }

  /**
   * Dart's `async*`: runs the generator on `listen`, holds it while paused, and runs its `finally`
   * on cancel.
   */
  static generate<T>(generator: () => AsyncIterable<T>): Stream<T> {
    checkFunction('generator', generator);
    return new Stream(generate('generate', generator));
  }

  /** Whether it takes several listeners, who share its events. */
  get isBroadcast(): boolean {
    return this.recipe.isBroadcast;
  }

  /** Starts listening. A second `listen` on a single-subscription stream throws a `StateError`. */
  listen(
    onData?: ((value: T) => void) | null,
    options: ListenOptions = NO_OPTIONS,
  ): StreamSubscription<T> {
    if (onData != null) checkFunction('onData', onData);
    return listenTo(this, onData, options, {
      entry: Stream.prototype.listen,
      method: 'listen',
      handler: onData,
      label: options.label,
    });
  }

  [Symbol.asyncIterator](): AsyncIterableIterator<T> {
    return new StreamIterator(this);
  }

  /** @internal */
  attach(subscription: Resource): void {
    try {
      if (this.recipe.once) {
        if (this.firstListen) throw alreadyListened(this.firstListen);
        this.firstListen = claim();
      }
      this.recipe.connect(subscription as never);
    } catch (error) {
      void subscription.release();
      throw error;
    }
  }

  /** Converts each value. */
  map<R>(convert: (value: T) => R): Stream<R> {
    return new Stream(stages.map(this, convert));
  }

  /** Keeps the values that pass. */
  where<S extends T>(test: (value: T) => value is S): Stream<S>;
  where(test: (value: T) => boolean): Stream<T>;
  where(test: (value: T) => boolean): Stream<T> {
    return new Stream(stages.where(this, test));
  }

  /** Replaces each value with several. */
  expand<R>(convert: (value: T) => Iterable<R>): Stream<R> {
    return new Stream(stages.expand(this, convert));
  }

  /** Converts each value, and pauses the source until the result is there. */
  asyncMap<R>(convert: (value: T) => R | PromiseLike<R>): Stream<R> {
    return new Stream(relays.asyncMap(this, convert));
  }

  /** Replaces each value with a stream's events, and pauses the source until that stream ends. */
  asyncExpand<R>(convert: (value: T) => Stream<R> | null | undefined): Stream<R> {
    return new Stream(relays.asyncExpand(this, convert));
  }

  /** Ends after `count` values. */
  take(count: number): Stream<T> {
    return new Stream(stages.take(this, count));
  }

  /** Ends at the first value that fails. */
  takeWhile(test: (value: T) => boolean): Stream<T> {
    return new Stream(stages.takeWhile(this, test));
  }

  /** Drops the first `count` values. */
  skip(count: number): Stream<T> {
    return new Stream(stages.skip(this, count));
  }

  /** Drops values until one fails. */
  skipWhile(test: (value: T) => boolean): Stream<T> {
    return new Stream(stages.skipWhile(this, test));
  }

  /** Drops a value that equals the one before it. */
  distinct(equals: (previous: T, next: T) => boolean = isSame): Stream<T> {
    return new Stream(stages.distinct(this, equals));
  }

  /**
   * Takes errors out of the stream: all, or those that pass `test`. What `onError` throws takes
   * their place.
   */
  handleError(
    onError: (error: unknown) => void,
    { test }: { test?: (error: unknown) => boolean } = {},
  ): Stream<T> {
    return new Stream(stages.handleError(this, onError, test));
  }

  /**
   * Emits a `TimeoutException`, or calls `onTimeout`, when `limit` milliseconds pass with no event.
   * Paused time does not count.
   */
  timeout(
    limit: number,
    { onTimeout }: { onTimeout?: (sink: EventSink<T>) => void } = {},
  ): Stream<T> {
    return new Stream(relays.timeout(this, limit, this.timeout, onTimeout));
  }

  /** Changes the type. With a guard, a value that fails it becomes a `TypeError`. */
  cast<R>(guard?: (value: unknown) => value is R): Stream<R> {
    return new Stream(stages.cast(this, guard));
  }

  /**
   * Shares one subscription among listeners. It stays when the last one leaves, unless `onCancel`
   * ends it.
   */
  asBroadcastStream(options: AsBroadcastOptions = {}): Stream<T> {
    return new Stream(asBroadcast(this, options));
  }

  /** Applies operators, left to right. */
  transform<S extends { readonly isBroadcast: boolean }>(a: (source: Stream<T>) => S): S;
  transform<A, B>(a: Operator<T, A>, b: Operator<A, B>): Stream<B>;
  transform<A, B, C>(a: Operator<T, A>, b: Operator<A, B>, c: Operator<B, C>): Stream<C>;
  transform<A, B, C, D>(
    a: Operator<T, A>,
    b: Operator<A, B>,
    c: Operator<B, C>,
    d: Operator<C, D>,
  ): Stream<D>;
  transform<A, B, C, D, E>(
    a: Operator<T, A>,
    b: Operator<A, B>,
    c: Operator<B, C>,
    d: Operator<C, D>,
    e: Operator<D, E>,
  ): Stream<E>;
  transform<A, B, C, D, E, F>(
    a: Operator<T, A>,
    b: Operator<A, B>,
    c: Operator<B, C>,
    d: Operator<C, D>,
    e: Operator<D, E>,
    f: Operator<E, F>,
  ): Stream<F>;
  transform<A, B, C, D, E, F, G>(
    a: Operator<T, A>,
    b: Operator<A, B>,
    c: Operator<B, C>,
    d: Operator<C, D>,
    e: Operator<D, E>,
    f: Operator<E, F>,
    g: Operator<F, G>,
  ): Stream<G>;
  transform<A, B, C, D, E, F, G, H>(
    a: Operator<T, A>,
    b: Operator<A, B>,
    c: Operator<B, C>,
    d: Operator<C, D>,
    e: Operator<D, E>,
    f: Operator<E, F>,
    g: Operator<F, G>,
    h: Operator<G, H>,
  ): Stream<H>;
  transform(...operators: Operator<T>[]): Stream<T>;
  transform(...operators: Operator<T>[]): Stream<T> {
    return operators.reduce<Stream<T>>((stream, operator) => {
      checkFunction('operator', operator);
      return operator(stream);
    }, this);
  }

  /** The first value. Reading this listens. It rejects with a `StateError` if there is none. */
  get first(): Promise<T> {
    return consumers.consume(this, getterOf('first'), 'first', consumers.firstWhere<T>(always));
  }

  /** The last value. Reading this listens. */
  get last(): Promise<T> {
    return consumers.consume(this, getterOf('last'), 'last', consumers.lastWhere<T>(always));
  }

  /** The only value. Reading this listens. It rejects with a `StateError` for none or several. */
  get single(): Promise<T> {
    return consumers.consume(this, getterOf('single'), 'single', consumers.singleWhere<T>(always));
  }

  /** How many values there were. Reading this listens. */
  get length(): Promise<number> {
    return consumers.consume(
      this,
      getterOf('length'),
      'length',
      consumers.fold(0, (count) => count + 1),
    );
  }

  /** Whether it ends with no value. Reading this listens. */
  get isEmpty(): Promise<boolean> {
    return consumers.consume(this, getterOf('isEmpty'), 'isEmpty', consumers.search(always, false));
  }

  /** Whether some value passes. */
  any(test: (value: T) => boolean): Promise<boolean> {
    return consumers.consume(this, this.any, 'any', consumers.search(test, true));
  }

  /** Whether all values pass. */
  every(test: (value: T) => boolean): Promise<boolean> {
    return consumers.consume(
      this,
      this.every,
      'every',
      consumers.search((value: T) => !test(value), false),
    );
  }

  /** Whether some value is `needle`. */
  contains(needle: T): Promise<boolean> {
    return consumers.consume(
      this,
      this.contains,
      'contains',
      consumers.search((value) => value === needle, true),
    );
  }

  /** The value at `index`, from 0. */
  elementAt(index: number): Promise<T> {
    checkCount('index', index);
    return consumers.consume(this, this.elementAt, 'elementAt', consumers.elementAt(index));
  }

  /** The first value that passes, or else what `orElse` gives. */
  firstWhere<R = T>(
    test: (value: T) => boolean,
    { orElse }: { orElse?: () => R } = {},
  ): Promise<T | R> {
    return consumers.consume(
      this,
      this.firstWhere,
      'firstWhere',
      consumers.firstWhere(test, orElse),
    );
  }

  /** The last value that passes, or else what `orElse` gives. */
  lastWhere<R = T>(
    test: (value: T) => boolean,
    { orElse }: { orElse?: () => R } = {},
  ): Promise<T | R> {
    return consumers.consume(this, this.lastWhere, 'lastWhere', consumers.lastWhere(test, orElse));
  }

  /** The only value that passes, or what `orElse` gives if none does. */
  singleWhere<R = T>(
    test: (value: T) => boolean,
    { orElse }: { orElse?: () => R } = {},
  ): Promise<T | R> {
    return consumers.consume(
      this,
      this.singleWhere,
      'singleWhere',
      consumers.singleWhere(test, orElse),
    );
  }

  /** Combines the values, starting from `initial`. */
  fold<R>(initial: R, combine: (result: R, value: T) => R): Promise<R> {
    return consumers.consume(this, this.fold, 'fold', consumers.fold(initial, combine));
  }

  /** Combines the values, starting from the first. */
  reduce(combine: (result: T, value: T) => T): Promise<T> {
    return consumers.consume(this, this.reduce, 'reduce', consumers.reduce(combine));
  }

  /** The values as one text. */
  join(separator = ''): Promise<string> {
    return consumers.consume(
      this,
      this.join,
      'join',
      consumers.collect((values: T[]) => values.map(String).join(separator)),
    );
  }

  /**
   * Calls `action` for each value. What it throws ends the subscription and rejects the promise.
   */
  forEach(action: (value: T) => void): Promise<void> {
    return consumers.consume(
      this,
      this.forEach,
      'forEach',
      consumers.fold<T, void>(undefined, (_, value) => {
        action(value);
      }),
    );
  }

  /** Discards the values, and resolves at the end. */
  drain<V = void>(result?: V): Promise<V> {
    return consumers.consume(
      this,
      this.drain,
      'drain',
      consumers.fold(result as V, (same) => same),
    );
  }

  /** All values, in order. */
  toList(): Promise<T[]> {
    return consumers.consume(
      this,
      this.toList,
      'toList',
      consumers.collect((values: T[]) => values),
    );
  }

  /** All different values. */
  toSet(): Promise<Set<T>> {
    return consumers.consume(
      this,
      this.toSet,
      'toSet',
      consumers.fold(new Set<T>(), (set, value: T) => set.add(value)),
    );
  }

  /** Adds this stream to a consumer, such as a controller, and then closes it. */
  pipe(consumer: StreamConsumer<T>): Promise<void> {
    return consumer.addStream(this).then(() => consumer.close());
  }
}
