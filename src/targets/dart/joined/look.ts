// One look at an isolate. It starts from what is known to be alive and follows fields, so it needs
// no breakpoint and no walk of the heap.
import type { Root } from './code';
import { bindingOf } from './framework';
import { classNameOf, identityOf, isSdkClass, type Fields } from './objects';
import type { Instance } from './service';
import type { HandlerFacts, Sightings, SourceSighting } from './sightings';
import { isController } from './states';
import { Streams } from './streams';
import { desertedBy, periodicTimers } from './timers';
import type { Tools } from './tools';

/** How many objects one look reads on its way to sources, from each kind of root. */
const MAX_OBJECTS = 1000;
const MAX_DEPTH = 6;
const MAX_ELEMENTS = 100;
const MAX_HANDLERS = 5000;
const COLLECTIONS = ['List', 'Map', 'Set'];
/** Streams of Dart's own that lead to their controller. */
const STREAM_VIEWS = [
  '_ControllerStream',
  '_BroadcastStream',
  '_AsBroadcastStream',
  '_ReceivePortImpl',
];

const TIMERS = {
  identity: -1,
  api: 'dart-timer',
  type: 'Timer.periodic',
  isPermanent: true,
  isTimer: true,
};
const OBSERVED = { api: 'dart-observer', type: 'WidgetsBinding', isPermanent: true };

interface Visit extends Root {
  readonly depth: number;
  /** The object whose field this is. */
  readonly holder?: Instance;
}

function mayLeadToSource(object: Instance): boolean {
  if (COLLECTIONS.includes(object.kind ?? '')) return true;
  if (object.kind !== 'PlainInstance') return false;
  return (
    !isSdkClass(object.class) || isController(object) || STREAM_VIEWS.includes(classNameOf(object))
  );
}

export class Look {
  readonly found: Sightings = { sources: [], subscriptions: [], isCut: false };
  private readonly streams: Streams;
  /** The identities of the objects that it has come to. */
  readonly visited = new Set<number>();

  constructor(private readonly tools: Tools) {
    this.streams = new Streams(tools, this.found);
  }

  /** Reads all that the user's static variables, timers and mounted `State`s lead to. */
  async fromRoots(states: readonly Instance[]): Promise<void> {
    const unnamed = (value: Instance): Root => ({ name: '', value });
    // Named roots come first, so that a source gets its variable's name.
    await this.follow(await this.tools.code.usersRoots());
    await this.follow(states.map(unnamed));
    await this.follow((await this.readTimers()).map(unnamed));
    await this.readObservers();
  }

  /** Reads sources that a walk of the heap has found. Nothing shows that they outlive an owner. */
  async fromHeap(sources: Instance[]): Promise<void> {
    for (const value of sources) await this.visit({ name: '', value, depth: MAX_DEPTH }, false);
  }

  private async follow(roots: readonly Root[]): Promise<void> {
    const queue: Visit[] = roots.map((root) => ({ ...root, depth: 0 }));
    const limit = this.visited.size + MAX_OBJECTS;
    for (const visit of queue) {
      if (this.visited.size >= limit) break;
      queue.push(...(await this.visit(visit, true)));
    }
  }

  /** Returns what to visit next. */
  private async visit(visit: Visit, isPermanent: boolean): Promise<Visit[]> {
    const { value, name, depth, holder } = visit;
    if (!mayLeadToSource(value) || this.visited.has(identityOf(value))) return [];
    this.visited.add(identityOf(value));
    const { objects, owners, code } = this.tools;
    if (value.kind !== 'PlainInstance') {
      const elements = depth < MAX_DEPTH ? await objects.elementsOf(value, MAX_ELEMENTS) : [];
      return elements.map((each) => ({ name, value: each, depth: depth + 1 }));
    }

    const fields = await objects.fieldsOf(value);
    const source = { identity: identityOf(value), label: name || undefined, isPermanent };
    if (isController(value)) {
      const type = classNameOf(holder).endsWith('Subject')
        ? classNameOf(holder)
        : 'StreamController';
      await this.streams.readController(value, fields, { ...source, api: 'dart', type });
      return [];
    }
    // What a disposed object holds may go with it.
    if (await owners.endingOf(value, fields)) return [];
    await this.readListeners(fields, { ...source, api: 'dart-listener', type: classNameOf(value) });
    if (depth >= MAX_DEPTH) return [];
    const isUsers = code.isUsersObject(value);
    // A `State` leads through its element to the whole tree.
    const onward = [...fields].filter(([field]) => field !== '_element');
    return onward.map(([field, each]) => ({
      name: isUsers ? field : name,
      value: each,
      depth: depth + 1,
      holder: value,
    }));
  }

  private async readListeners(fields: Fields, source: SourceSighting): Promise<void> {
    const { objects, handlers } = this.tools;
    const held = fields.get('_listeners');
    // An animation keeps its listeners in an `ObserverList`.
    const list = held?.kind === 'PlainInstance' ? await objects.follow(held, '_list') : held;
    const closures = await objects.elementsOf(list, MAX_HANDLERS);
    await this.add(source, 'addListener', closures, (each) =>
      handlers.factsOf(each, 'addListener'),
    );
  }

  /** Returns what the user's timers hold. */
  private async readTimers(): Promise<Instance[]> {
    const held: Instance[] = [];
    const timers = await periodicTimers(this.tools);
    for (const each of timers) {
      if (each.facts) {
        const key = `${TIMERS.identity} ${identityOf(each.timer)}`;
        const sighting = { key, source: TIMERS, method: 'Timer.periodic', stages: [] };
        this.found.subscriptions.push({ ...sighting, ...each.facts });
        held.push(...each.held);
      } else {
        await this.readPeriodicStream(each.held.find(isController));
      }
      const deserted = await desertedBy(this.tools, each);
      if (deserted) this.found.sources.push(deserted);
    }
    if (timers.some(({ facts }) => facts)) this.found.sources.push(TIMERS);
    return held;
  }

  private async readPeriodicStream(controller: Instance | undefined): Promise<void> {
    if (!controller) return;
    const source = { ...TIMERS, identity: identityOf(controller), api: 'dart', type: 'periodic' };
    const fields = await this.tools.objects.fieldsOf(controller);
    await this.streams.readController(controller, fields, source);
  }

  private async readObservers(): Promise<void> {
    const { objects, handlers, code } = this.tools;
    const binding = await bindingOf(code);
    if (!binding) return;
    const list = await objects.follow(binding, '_observers');
    const observers = await objects.elementsOf(list, MAX_HANDLERS);
    await this.add(
      { ...OBSERVED, identity: identityOf(binding) },
      'addObserver',
      observers,
      (each) => handlers.factsOfObject(each, 'addObserver'),
    );
  }

  /** Adds a source with those of its handlers that are the user's. */
  private async add(
    source: SourceSighting,
    method: string,
    handlers: Instance[],
    factsOf: (handler: Instance) => Promise<HandlerFacts | undefined>,
  ): Promise<void> {
    const before = this.found.subscriptions.length;
    for (const handler of handlers) {
      const facts = await factsOf(handler);
      const key = `${source.identity} ${identityOf(handler)}`;
      if (facts) this.found.subscriptions.push({ key, source, method, stages: [], ...facts });
    }
    if (this.found.subscriptions.length > before) this.found.sources.push(source);
  }
}
