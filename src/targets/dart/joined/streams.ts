// Follows a controller's events downstream, through operators, to the user's handlers.
import type { Backlogs } from './backlogs';
import type { Handlers } from './handlers';
import { classNameOf, identityOf, isSdkClass, type Fields, type Objects } from './objects';
import type { Instance } from './service';
import type { HandlerFacts, Sightings, SourceSighting } from './sightings';

const MAX_LISTENERS = 5000;
const MAX_STAGES = 32;
/** An operator keeps its output within this many objects of its handler. */
const MAX_PLUMBING = 12;
const CANCELLED_BIT = 8;
const FIRST_PAUSE_BIT = 256;

export const isController = (object: Instance | undefined): boolean =>
  isSdkClass(object?.class) && /^_(?!AsyncStar)\w+StreamController$/.test(classNameOf(object));

const isBroadcast = (controller: Instance): boolean =>
  classNameOf(controller).includes('Broadcast');

const isSubscription = (object: Instance | undefined): boolean =>
  isSdkClass(object?.class) && /^_\w+Subscription$/.test(classNameOf(object));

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

export interface StreamTools {
  readonly objects: Objects;
  readonly handlers: Handlers;
  readonly backlogs: Backlogs;
  /** The facts of an `await for` that waits on this iterator, where they can be known. */
  readonly loopFacts?: ((iterator: Instance) => Promise<HandlerFacts | undefined>) | undefined;
}

export class Streams {
  private readonly seen = new Set<number>();

  constructor(
    private readonly tools: StreamTools,
    private readonly found: Sightings,
  ) {}

  async readController(
    controller: Instance,
    fields: Fields,
    source: SourceSighting,
  ): Promise<void> {
    const held = fields.get('_varData');
    const isUnheard = classNameOf(held) === '_PendingEvents';
    const unheard = isUnheard ? await this.tools.backlogs.depthOf(held) : 0;
    this.found.sources.push({ ...source, unheard });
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
    const state = Number(fields.get('_state')?.valueAsString);
    const handler = fields.get('_onData');
    if (!handler || state & CANCELLED_BIT || this.seen.has(identityOf(subscription))) return;
    this.seen.add(identityOf(subscription));
    const own = await this.tools.backlogs.depthOf(fields.get('_pending'));
    const isStage = !fields.has('_controller');
    const stages = isStage ? [...before.stages, stageNameOf(fields.get('_stream'))] : before.stages;
    const way = { source: before.source, stages, pending: before.pending + own };

    const relay = await this.relayOf(handler);
    if (relay) {
      const relayed = { ...way, stages: [...stages, relay.name] };
      return this.readListeners(
        relay.output,
        await this.tools.objects.fieldsOf(relay.output),
        relayed,
      );
    }
    const end = await this.endOf(handler);
    if (end.next && stages.length < MAX_STAGES) {
      return this.readSubscription(end.next, await this.tools.objects.fieldsOf(end.next), way);
    }
    this.found.subscriptions.push({
      key: String(identityOf(subscription)),
      method: end.isLoop ? 'await for' : 'listen',
      isPaused: state >= FIRST_PAUSE_BIT && !end.isLoop,
      ...way,
      ...end.facts,
    });
  }

  /**
   * An operator of `Stream` such as `asyncMap` passes events on through a controller of its own.
   */
  private async relayOf(
    handler: Instance,
  ): Promise<{ name: string; output: Instance } | undefined> {
    const { location, owner } = handler.closureFunction ?? {};
    if (location?.script.uri !== 'dart:async/stream.dart' || !owner) return undefined;
    const output = (await this.tools.objects.heldBy(handler)).find(isController);
    let method = owner;
    while (method.owner?.type === '@Function') method = method.owner;
    return output && { name: method.name, output };
  }

  /** Searches what a handler holds for the user's function, a loop, or the next subscription. */
  private async endOf(
    handler: Instance,
  ): Promise<{ facts?: HandlerFacts | undefined; next?: Instance; isLoop?: boolean }> {
    const { objects, handlers, loopFacts } = this.tools;
    const queue = [handler];
    for (const [index, object] of queue.entries()) {
      if (index === MAX_PLUMBING) break;
      if (classNameOf(object) === '_StreamIterator')
        return { isLoop: true, facts: await loopFacts?.(object) };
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
