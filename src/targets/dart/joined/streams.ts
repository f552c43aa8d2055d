// Follows a controller's events downstream, through operators, to the user's handlers.
import { WAITS } from '../rewriter/vocabulary';
import { classNameOf, identityOf, isSet, type Fields } from './objects';
import { behindRelay } from './relays';
import type { Instance } from './service';
import type { HandlerFacts, Sightings, SourceSighting, SubscriptionSighting } from './sightings';
import { LOOP } from './sites';
import {
  hasEnded,
  isBroadcast,
  isClosedController,
  isController,
  isPaused,
  isPendingFuture,
  isSubscription,
} from './states';
import type { Tools } from './tools';

const MAX_LISTENERS = 5000;
const MAX_STAGES = 32;
/** An operator keeps its output within this many objects of its handler. */
const MAX_PLUMBING = 12;
const SHARED = 'asBroadcastStream';

const isShared = (controller: Instance | undefined): boolean =>
  classNameOf(controller) === '_AsBroadcastStreamController';

/** The method of `Stream` that made a handler, such as `asyncMap` or `first`. */
function streamMethodOf(handler: Instance): string | undefined {
  const { location, owner } = handler.closureFunction ?? {};
  if (location?.script.uri !== 'dart:async/stream.dart') return undefined;
  let method = owner;
  while (method?.owner?.type === '@Function') method = method.owner;
  return method?.name;
}

/** `takeWhile` for a `_TakeWhileStream`. */
function stageNameOf(stream: Instance | undefined): string {
  const [, initial = '', rest] = /^_(\w)(\w*)Stream$/.exec(classNameOf(stream)) ?? [];
  return rest === undefined ? 'transform' : initial.toLowerCase() + rest;
}

/** The way from a source to one subscription. */
interface Way {
  readonly source: SourceSighting;
  readonly stages: readonly string[];
  readonly pending: number;
}

/** What is known of a subscription before its handler is looked at. */
type Listener = Way & Pick<SubscriptionSighting, 'key' | 'events'>;

export class Streams {
  private readonly seen = new Set<number>();

  constructor(
    private readonly tools: Tools,
    private readonly found: Sightings,
  ) {}

  async readController(controller: Instance, fields: Fields, given: SourceSighting): Promise<void> {
    const { backlogs, calls, objects, handlers } = this.tools;
    if (this.seen.has(given.identity)) return;
    this.seen.add(given.identity);
    const held = fields.get('_varData');
    const onCancel = fields.get('onCancel');
    let source: SourceSighting = {
      ...given,
      type: isShared(controller) ? SHARED : given.type,
      unheard: classNameOf(held) === '_PendingEvents' ? await backlogs.depthOf(held) : 0,
      hasCleanUp: isSet(onCancel) && (await handlers.factsOf(onCancel, '')) !== undefined,
    };
    if (isClosedController(fields)) {
      const closedAt = calls.onSource('close', source.label);
      if (!closedAt || !isPendingFuture(await objects.fieldsOf(fields.get('_doneFuture')))) return;
      source = { ...source, closedAt };
    }
    this.found.sources.push(source);
    await this.readListeners(controller, fields, { source, stages: [], pending: 0 });
  }

  private async readListeners(controller: Instance, fields: Fields, way: Way): Promise<void> {
    let next = fields.get(isBroadcast(controller) ? '_firstSubscription' : '_varData');
    for (let count = 0; next && isSubscription(next); count++) {
      this.found.isCut ||= count === MAX_LISTENERS;
      if (count === MAX_LISTENERS) break;
      const own = await this.tools.objects.fieldsOf(next);
      // A listener that left while we read it has lost its place in the list.
      const hasLeft =
        own.size === 0 || identityOf(own.get('_next') ?? controller) === identityOf(next);
      this.found.isCut ||= hasLeft;
      if (hasLeft) break;
      await this.readSubscription(next, own, way);
      next = own.get('_next');
    }
  }

  private async readSubscription(
    subscription: Instance,
    fields: Fields,
    before: Way,
  ): Promise<void> {
    const { objects } = this.tools;
    const onData = fields.get('_onData');
    if (!onData || hasEnded(fields) || this.seen.has(identityOf(subscription))) return;
    this.seen.add(identityOf(subscription));
    const own = await this.tools.backlogs.depthOf(fields.get('_pending'));
    const isStage = !fields.has('_controller');
    const stages = isStage ? [...before.stages, stageNameOf(fields.get('_stream'))] : before.stages;
    const way = { source: before.source, stages, pending: before.pending + own };

    const { handler, events } = await behindRelay(objects, onData);
    const listener = { key: String(identityOf(subscription)), ...way, events };
    const method = streamMethodOf(handler);
    if (method !== undefined) return this.readStreamsOwn(listener, method, handler);
    const receiver = handler.closureReceiver;
    if (receiver && isShared(receiver)) {
      await this.relay(subscription, listener);
      return this.readFeeder(listener, receiver);
    }
    const { next, iterator, facts } = await this.endOf(handler);
    if (next && stages.length < MAX_STAGES) {
      return this.readSubscription(next, await objects.fieldsOf(next), way);
    }
    if (iterator) return this.readLoop(listener, iterator);
    if (facts) await this.relay(subscription, listener);
    this.addListen({ ...listener, ...facts }, isPaused(fields));
  }

  /** One that has a count of events has its relay already. */
  private async relay(subscription: Instance, { events }: Listener): Promise<void> {
    if (events === undefined) await this.tools.relays?.add(subscription);
  }

  private addListen(listener: Listener & HandlerFacts, isHeldUp: boolean): void {
    const pausedAt = isHeldUp
      ? this.tools.calls.onSource('pause', listener.source.label)
      : undefined;
    this.found.subscriptions.push({ ...listener, method: 'listen', isPaused: isHeldUp, pausedAt });
  }

  /** A wait such as `first`, or an operator such as `asyncMap`, which has a controller of its own. */
  private async readStreamsOwn(
    listener: Listener,
    method: string,
    handler: Instance,
  ): Promise<void> {
    const { objects, calls } = this.tools;
    const { source, stages, pending } = listener;
    const waits = WAITS.get(method)?.waits;
    const output = waits ? undefined : (await objects.heldBy(handler)).find(isController);
    if (output) {
      const onward = { source, stages: [...stages, method], pending };
      return this.readListeners(output, await objects.fieldsOf(output), onward);
    }
    const clue = calls.onSource(method, source.label);
    this.found.subscriptions.push({ ...listener, method, waits, clue });
  }

  private async readLoop(listener: Listener, iterator: Instance): Promise<void> {
    const walked = await this.tools.heap?.loopFacts(iterator);
    const clue = this.tools.calls.onSource(LOOP, listener.source.label) ?? walked?.clue;
    this.found.subscriptions.push({ ...listener, ...walked, method: LOOP, waits: 'done', clue });
  }

  /** The subscription through which an `asBroadcastStream` holds its source. */
  private async readFeeder(feeder: Listener, shared: Instance): Promise<void> {
    const fields = await this.tools.objects.fieldsOf(shared);
    const { label, isPermanent, type } = feeder.source;
    const clue = this.tools.calls.onSource(SHARED, label ?? type);
    const identity = identityOf(shared);
    const feeds = { identity, api: 'dart', type: SHARED, isPermanent, events: feeder.events };
    this.found.subscriptions.push({ ...feeder, method: SHARED, clue, feeds });
    if (isSet(fields.get('_firstSubscription'))) return this.readController(shared, fields, feeds);
    this.found.sources.push({ ...feeds, abandoned: { how: 'kept', clue } });
  }

  /** Searches what a handler holds for the user's function, a loop, or the next subscription. */
  private async endOf(
    handler: Instance,
  ): Promise<{ facts?: HandlerFacts | undefined; next?: Instance; iterator?: Instance }> {
    const { objects, handlers } = this.tools;
    const queue = [handler];
    for (const [index, object] of queue.entries()) {
      if (index === MAX_PLUMBING) break;
      if (classNameOf(object) === '_StreamIterator') return { iterator: object };
      const next = await this.outputIn(object);
      if (next) return { next };
      if (object.kind !== 'Closure') {
        queue.push(
          ...[...(await objects.fieldsOf(object)).values()].filter(isPlumbing).filter(isNoFunction),
        );
        continue;
      }
      // Only a zone's wrapper passes events straight on to a function that it holds.
      const facts = await handlers.factsOf(object, 'listen');
      if (facts) return { facts };
      const held = (await objects.heldBy(object)).filter(isPlumbing);
      queue.push(
        ...(held.every((each) => each.kind === 'Closure') ? held : held.filter(isNoFunction)),
      );
    }
    return {};
  }

  /**
   * The subscription that an operator's object sends its events to, unless that was passed already.
   */
  private async outputIn(object: Instance): Promise<Instance | undefined> {
    const output = isController(object)
      ? await this.tools.objects.follow(object, '_varData')
      : object;
    return output && isSubscription(output) && !this.seen.has(identityOf(output))
      ? output
      : undefined;
  }
}

const isNoFunction = (object: Instance): boolean => object.kind !== 'Closure';

/**
 * What may lie between an operator's handler and its output. A broadcast is a source of its own.
 */
function isPlumbing(object: Instance): boolean {
  if (object.kind === 'Closure' || classNameOf(object) === '_StreamIterator') return true;
  if (isController(object)) return !isBroadcast(object);
  // An operator also holds its input, which is of one of these two classes.
  const isInput = ['_ControllerSubscription', '_BroadcastSubscription'].includes(
    classNameOf(object),
  );
  if (isSubscription(object)) return !isInput;
  return object.kind === 'PlainInstance' && /Sink|Controller/.test(classNameOf(object));
}
