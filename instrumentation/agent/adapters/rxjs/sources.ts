import { RXJS } from '../../../catalogue/rxjs';
import type { Probe } from '../../probe/probe';
import { NO_SITE, type Site } from '../../probe/sites';
import type { StreamReader, StreamReading } from '../../probe/streams';
import type { Tracked } from '../../probe/tracked';
import { typeNameOf } from '../../probe/reflection';
import type { BufferReading } from '../../../protocol/telemetry';
import { assignOwn, tap, type Method } from '../patch';
import {
  Labelled,
  Linked,
  isSubject,
  type Label,
  type Observable,
  type Subject,
  type Subscriber,
} from './shapes';

/** By this event, a producer that is called from a timer is taken to repeat. */
const REPEATING_EVENT = 3;

/** Enough for the constructors of a subject's classes, and the call that made it. */
const BIRTH_FRAMES = 8;

/** A `share`, and its subscription to the source. */
interface Sharing {
  readonly label: Label;
  readonly connection: Subscriber;
  readonly tracked: Tracked;
}

interface Notes {
  /** For the subject inside a `share`. */
  sharing?: Sharing;
  /** For the user's own `new Observable`. */
  events?: number;
  isTimer?: boolean;
  wasted?: { readonly site: Site; events: number };
}

/** A `share` that stays subscribed to its source with no subscriber of its own. */
function keptBy({ label, tracked }: Sharing, subject: Subject): StreamReading['abandoned'] {
  if (tracked.isEnded || subject.observers?.length !== 0) return undefined;
  return { how: 'kept', site: label.site.id || tracked.site.id };
}

/** Where RxJS chains begin: subjects, the library's own sources, and `new Observable`. */
export class Sources {
  private readonly notes = new WeakMap<object, Notes>();
  private readonly nextWatcher: PropertyDescriptor;

  constructor(private readonly probe: Probe) {
    const onNext = (subscriber: Subscriber): void =>
      probe.guard(() => this.produced(subscriber, get));
    // A getter sees each call, and leaves no frame on the stack.
    function get(this: Subscriber): unknown {
      onNext(this);
      return Reflect.get(Object.getPrototypeOf(this) as object, 'next', this);
    }
    this.nextWatcher = {
      get,
      set(this: object, value: unknown): void {
        assignOwn(this, 'next', value);
      },
      configurable: true,
    };
  }

  readonly reader: StreamReader<Observable> = {
    api: RXJS,
    concern: (subject) => {
      const buffer = this.replayOf(subject as Subject);
      if ((subject as Subject).isStopped || buffer?.limit !== undefined) return 'never';
      return buffer ? 'now' : 'later';
    },
    read: (source) => (isSubject(source) ? this.readSubject(source) : this.readCold(source)),
    contents(source) {
      const { _buffer, _events = [], _windowTime = Infinity } = source as Subject;
      if (_windowTime === Infinity) return [_buffer ?? _events];
      return [
        _buffer?.filter((_, index) => index % 2 === 0) ??
          _events.map((event) => (event as { value: unknown }).value),
      ];
    },
    onFill: (source, onFill) =>
      isSubject(source) ? tap(source, 'next', onFill, 'after') : (): void => undefined,
  };

  /** Learns where subjects are made, from an assignment that their constructor makes. */
  watchSubjectBirths(prototype: object, lifted: object): void {
    const { probe } = this;
    // Operators on a subject make these by the million, and must not pay for the setter below.

    Reflect.defineProperty(lifted, 'thrownError', {
      value: undefined,
      writable: true,
      configurable: true,
    });
    this.onAssignment(prototype, 'thrownError', (subject, _value, entry) => {
      const site = probe.sampler.sampleNear(entry, subject.constructor, BIRTH_FRAMES, subject);
      probe.streams.born(subject, site);
      const isReplay = '_getNow' in subject || '_trimBuffer' in subject;
      if (site !== NO_SITE && isReplay && probe.mayHold(subject))
        probe.streams.consider(subject, this.reader);
    });
  }

  /** The same for `new Observable`. */
  watchObservableBirths(prototype: Observable): void {
    const { probe } = this;
    this.onAssignment(prototype, '_subscribe', (observable, producer, entry) => {
      // Subclasses assign it on their prototypes.
      if (Object.hasOwn(observable, 'constructor')) return;
      const site = probe.sampler.siteOf(
        entry,
        'Observable',
        producer,
        ({ through }) => through.length <= 1,
      );
      if (site !== NO_SITE && !Labelled.of(observable))
        new Labelled(observable, { name: 'Observable', site, role: 'custom' });
    });
  }

  /** Notices a producer that goes on after its subscriber has left. */
  watchProducer(subscriber: Subscriber): void {
    if (!Object.hasOwn(subscriber, 'next'))
      Reflect.defineProperty(subscriber, 'next', this.nextWatcher);
  }

  shared(subject: Subject, sharing: Sharing): void {
    this.notesOf(subject).sharing = sharing;
    this.probe.streams.born(subject, sharing.label.site);
  }

  private onAssignment(
    prototype: object,
    key: string,
    note: (target: Observable, value: unknown, entry: Method) => void,
  ): void {
    const { probe } = this;
    let inherited: unknown = Reflect.get(prototype, key);
    function set(this: Observable, value: unknown): void {
      if (this === prototype) {
        inherited = value;
        return;
      }
      assignOwn(this, key, value);
      try {
        if (probe.isOn) note(this, value, set);
      } catch (error) {
        probe.fail(error);
      }
    }
    Reflect.defineProperty(prototype, key, { get: () => inherited, set, configurable: true });
  }

  private notesOf(source: object): Notes {
    const notes = this.notes.get(source) ?? {};
    this.notes.set(source, notes);
    return notes;
  }

  private produced(subscriber: Subscriber, entry: Method): void {
    const producer = Linked.of(subscriber)?.producer;
    if (!producer) return;
    const notes = this.notesOf(producer);
    if (subscriber.isStopped) {
      notes.wasted ??= { site: this.probe.sampler.sample(entry, 'waste'), events: 0 };
      notes.wasted.events++;
      if (this.probe.mayHold(producer)) this.probe.streams.touch(producer, this.reader);
      return;
    }
    notes.events = (notes.events ?? 0) + 1;
    if (notes.events === REPEATING_EVENT)
      notes.isTimer = this.probe.sampler.sample(entry, 'produce', 0.25).isFromTimer;
  }

  private replayOf(subject: Subject): BufferReading | undefined {
    const { _buffer, _events, _bufferSize = Infinity, _windowTime = Infinity } = subject;
    const expires = _windowTime !== Infinity;
    // With a time window, RxJS 7 stores a time beside each value.
    const depth = _buffer ? _buffer.length >> Number(expires) : _events?.length;
    if (!depth) return undefined;
    const name = this.notes.get(subject)?.sharing?.label.name ?? typeNameOf(subject);
    const limit = Number.isSafeInteger(_bufferSize) ? _bufferSize : undefined;
    return {
      name,
      site: this.probe.streams.siteOf(subject),
      depth,
      limit,
      isBounded: expires || undefined,
      reason: 'replay',
    };
  }

  private readSubject(subject: Subject): StreamReading {
    const { sharing } = this.notes.get(subject) ?? {};
    return {
      type: sharing?.label.name ?? typeNameOf(subject),
      multicast: true,
      closed: subject.isStopped || subject.closed || undefined,
      events: sharing && Linked.of(sharing.connection)?.events,
      abandoned: sharing && keptBy(sharing, subject),
      buffer: this.replayOf(subject),
    };
  }

  private readCold(source: Observable): StreamReading {
    const { name = typeNameOf(source), site = NO_SITE, role } = Labelled.of(source) ?? {};
    const { wasted, isTimer } = this.notes.get(source) ?? {};
    return {
      type: name,
      site: site.id,
      timer: role === 'timer' || isTimer || undefined,
      closed: role === 'inert' || undefined,
      events: wasted?.events,
      abandoned: wasted && { how: 'still-added', site: wasted.site.id },
    };
  }
}
