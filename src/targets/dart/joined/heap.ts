// What only a walk of the heap can find. Each walk stops the program, so the user must ask for it.
import { groupBy } from '../../../groups';
import { WIDGETS_LIBRARY, type Code } from './code';
import type { Handlers } from './handlers';
import { classNameOf, identityOf, isSet, type Objects } from './objects';
import type { ClassRef, Instance } from './service';
import type { HandlerFacts, SubscriptionSighting } from './sightings';
import { LOOP } from './sites';

const MAX_INSTANCES = 5000;
/** Each takes a walk of its own. */
const MAX_SUSPECTS = 10;
/** An event that comes between two reads breaks the path to a loop's function. */
const MAX_ATTEMPTS = 5;
/** A walk takes about this long where the heap is full of small objects. */
const WALK_MS_PER_MB = 10;

const SOURCE_CLASSES = [
  ['dart:async', '_BroadcastStreamController'],
  ['dart:async', '_StreamController'],
  ['/src/foundation/change_notifier.dart', 'ChangeNotifier'],
] as const;

export class Heap {
  /** Not every instance, suspect or loop could be read. */
  isCut = false;
  private walksLeft = MAX_SUSPECTS;
  private suspended: Map<number, HandlerFacts | undefined> | undefined;

  constructor(
    private readonly objects: Objects,
    private readonly code: Code,
    private readonly handlers: Handlers,
  ) {}

  /** How long one walk is likely to stop the program. */
  static async walkMs(objects: Objects): Promise<number> {
    const { heapUsage } = await objects.call<{ heapUsage: number }>('getMemoryUsage');
    return (heapUsage / 1e6) * WALK_MS_PER_MB;
  }

  async sources(): Promise<Instance[]> {
    const found: Instance[] = [];
    for (const [library, name] of SOURCE_CLASSES) {
      found.push(...(await this.instancesOf(await this.code.classIn(library, name))));
    }
    return found;
  }

  /** A suspended function does not show its `this`, but a disposed `State` shows what holds it. */
  async loopFacts(iterator: Instance): Promise<HandlerFacts | undefined> {
    const frame = await this.frameOf(iterator);
    if (!frame) return undefined;
    this.suspended ??= await this.framesOfDisposedStates();
    return this.suspended.get(identityOf(frame));
  }

  /**
   * Says of each owner, by its identity, whether nothing but its own handlers holds it. The newest
   * come first. A static variable is no object, so those that one leads to must be left out.
   */
  async findDropped(subscriptions: SubscriptionSighting[]): Promise<Map<number, boolean>> {
    const verdicts = new Map<number, boolean>();
    // Garbage would count as a holder.
    if (subscriptions.length > 0) await this.objects.call('getAllocationProfile', { gc: true });
    for (const own of groupBy(
      subscriptions.toReversed(),
      ({ owner }) => owner?.identity,
    ).values()) {
      const owner = own[0]?.owner?.object;
      const holders = owner && (await this.holdersOf(owner));
      if (!owner || !holders) continue;
      const handlers = own.flatMap(({ handler }) => handler ?? []);
      const identities = new Set(handlers.map(identityOf));
      // A closure holds `this` through a context, which has no identity to compare.
      const contexts = handlers.some((each) => !isSet(each.closureReceiver)) ? 1 : 0;
      const others = holders.filter((each) => !identities.has(identityOf(each)));
      const isDropped =
        others.length <= contexts && others.every(({ type }) => type === '@Context');
      verdicts.set(identityOf(owner), isDropped);
    }
    return verdicts;
  }

  /** There is no answer once the walks for suspects are used up. */
  private async holdersOf({ id }: Instance): Promise<Instance[] | undefined> {
    this.isCut ||= this.walksLeft === 0;
    if (this.walksLeft === 0) return undefined;
    this.walksLeft--;
    const { references } = await this.objects.call<{ references: { source: Instance }[] }>(
      'getInboundReferences',
      { targetId: id, limit: MAX_INSTANCES },
    );
    // The VM gathers the answer in a list of two slots a reference, which so becomes a holder too.
    const isAnswer = (holder: Instance): boolean => holder.length === MAX_INSTANCES * 2;
    return references.map(({ source }) => source).filter((holder) => !isAnswer(holder));
  }

  private async frameOf(iterator: Instance): Promise<Instance | undefined> {
    const path = ['_stateData', '_resultOrListeners', 'callback'];
    for (let attempt = 0; attempt < MAX_ATTEMPTS; attempt++) {
      const resume = await this.objects.follow(iterator, ...path);
      const held = resume ? await this.objects.heldBy(resume) : [];
      const frame = held.find((each) => classNameOf(each) === '_SuspendState');
      if (frame) return frame;
    }
    this.isCut = true;
    return undefined;
  }

  private async framesOfDisposedStates(): Promise<Map<number, HandlerFacts | undefined>> {
    const frames = new Map<number, HandlerFacts | undefined>();
    const type = await this.code.classIn(WIDGETS_LIBRARY, 'State');
    for (const state of await this.instancesOf(type)) {
      const facts = await this.handlers.factsOfObject(state, LOOP);
      if (!facts?.owner?.endedBy) continue;
      for (const holder of (await this.holdersOf(state)) ?? [])
        frames.set(identityOf(holder), facts);
    }
    return frames;
  }

  private async instancesOf(type: ClassRef | undefined): Promise<Instance[]> {
    if (!type) return [];
    const { instances, totalCount } = await this.objects.call<{
      instances: Instance[];
      totalCount: number;
    }>('getInstances', {
      objectId: type.id,
      includeSubclasses: true,
      // A class that mixes it in counts as one that implements it.
      includeImplementers: type.name === 'ChangeNotifier',
      limit: MAX_INSTANCES,
    });
    this.isCut ||= totalCount > instances.length;
    return instances;
  }
}
