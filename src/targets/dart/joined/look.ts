// One look at an isolate. It starts from static variables and follows fields, so it needs no
// breakpoint and no walk of the heap.
import type { Code, Root } from './code';
import { isClosedController } from './handlers';
import { classNameOf, identityOf, isSdkClass, isSet, type Fields } from './objects';
import type { Instance } from './service';
import type { HandlerFacts, Sightings, SourceSighting } from './sightings';
import { isController, Streams, type StreamTools } from './streams';

/** How many objects one look reads on its way to sources. */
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
  private readonly visited = new Set<number>();

  constructor(
    private readonly tools: StreamTools,
    private readonly code: Code,
  ) {
    this.streams = new Streams(tools, this.found);
  }

  /** Reads all that the user's static variables, the timers and Flutter's binding lead to. */
  async fromStatics(): Promise<void> {
    const queue: Visit[] = (await this.code.usersRoots()).map((root) => ({ ...root, depth: 0 }));
    for (const visit of queue) {
      if (this.visited.size >= MAX_OBJECTS) break;
      queue.push(...(await this.visit(visit, true)));
    }
    await this.readTimers();
    await this.readObservers();
  }

  /** Reads sources that a walk of the heap has found. Nothing shows that they outlive an owner. */
  async fromHeap(sources: Instance[]): Promise<void> {
    for (const value of sources) await this.visit({ name: '', value, depth: MAX_DEPTH }, false);
  }

  /** Returns what to visit next. */
  private async visit(visit: Visit, isPermanent: boolean): Promise<Visit[]> {
    const { value, name, depth, holder } = visit;
    if (!mayLeadToSource(value) || this.visited.has(identityOf(value))) return [];
    this.visited.add(identityOf(value));
    const { objects, handlers } = this.tools;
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
      if (isClosedController(fields)) return [];
      await this.streams.readController(value, fields, { ...source, api: 'dart', type });
      return [];
    }
    // What a disposed object holds may go with it.
    if (await handlers.endingIn(fields)) return [];
    await this.readListeners(fields, { ...source, api: 'dart-listener', type: classNameOf(value) });
    if (depth >= MAX_DEPTH) return [];
    const isUsers = this.code.usersPathOf(value.class?.library?.uri ?? '') !== undefined;
    return [...fields].map(([field, each]) => ({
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

  private async readTimers(): Promise<void> {
    const { objects, handlers } = this.tools;
    const heap = await this.code.staticValue('dart:isolate', '_Timer', '_heap');
    const timers = await objects.elementsOf(await objects.follow(heap, '_list'), MAX_HANDLERS);
    const source = {
      identity: -1,
      api: 'dart-timer',
      type: 'Timer.periodic',
      isPermanent: true,
      isTimer: true,
    };
    await this.add(source, 'Timer.periodic', timers, async (timer) => {
      const fields = await objects.fieldsOf(timer);
      const callback = fields.get('_callback');
      if (fields.get('_repeating')?.valueAsString !== 'true' || !isSet(callback)) return undefined;
      return this.factsThroughZones(callback, (each) => handlers.factsOf(each, 'periodic'));
    });
  }

  /** A zone wraps a timer's callback in closures of its own. */
  private async factsThroughZones(
    callback: Instance,
    factsOf: (closure: Instance) => Promise<HandlerFacts | undefined>,
  ): Promise<HandlerFacts | undefined> {
    const facts = await factsOf(callback);
    if (facts || !callback.closureFunction?.location?.script.uri.includes('zone')) return facts;
    const held = await this.tools.objects.heldBy(callback);
    const inner = held.findLast(({ kind }) => kind === 'Closure');
    return inner && this.factsThroughZones(inner, factsOf);
  }

  private async readObservers(): Promise<void> {
    const { objects, handlers } = this.tools;
    const binding = await this.code.staticValue(
      '/src/widgets/binding.dart',
      'WidgetsBinding',
      '_instance',
    );
    if (!isSet(binding)) return;
    const observers = await objects.elementsOf(
      await objects.follow(binding, '_observers'),
      MAX_HANDLERS,
    );
    const source = {
      identity: -2,
      api: 'dart-observer',
      type: 'WidgetsBinding',
      isPermanent: true,
    };
    await this.add(source, 'addObserver', observers, (each) =>
      handlers.factsOfObject(each, 'addObserver'),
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
