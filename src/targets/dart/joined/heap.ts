// What only a walk of the heap can find. Each walk stops the program, so the user must ask for it.
import type { Code } from './code';
import type { Handlers } from './handlers';
import { classNameOf, identityOf, type Objects } from './objects';
import type { ClassRef, Instance } from './service';
import type { HandlerFacts } from './sightings';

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
    let walks = 0;
    const type = await this.code.classIn('/src/widgets/framework.dart', 'State');
    for (const state of await this.instancesOf(type)) {
      const facts = await this.handlers.factsOfObject(state, 'await for');
      if (!facts?.owner?.endedBy) continue;
      walks++;
      this.isCut ||= walks > MAX_SUSPECTS;
      if (walks > MAX_SUSPECTS) break;
      const { references } = await this.objects.call<{ references: { source: Instance }[] }>(
        'getInboundReferences',
        { targetId: state.id, limit: MAX_INSTANCES },
      );
      for (const { source } of references) frames.set(identityOf(source), facts);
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
