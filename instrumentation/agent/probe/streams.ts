import type { ApiDescription } from '../../catalogue/entries';
import { clipName } from '../../protocol/clip';
import { UNKNOWN_SITE } from '../../protocol/constants';
import type { StreamRecord } from '../../protocol/telemetry';
import type { Indexed } from '../../library/hook';
import type { Outbox } from './outbox';
import { Rounds } from './rounds';
import { NO_SITE, type Site } from './sites';
import { weakRef } from './weak';

export type StreamReading = Omit<StreamRecord, 'id' | 'api' | 'site'> & { site?: number };

/** How an adapter reads its library's sources. */
export interface StreamReader<T> {
  readonly api: ApiDescription;
  read(target: T): StreamReading;
  /** For `consider`: whether it deserves a record now, or never will. */
  concern?(target: T): 'now' | 'later' | 'never';
  /** The values in its buffer. */
  contents?(target: T): Indexed[];
  /** Calls back after each value that is put in, until the returned function is called. */
  onFill?(target: T, onFill: () => void): () => void;
}

/** A source, and how to read it. */
export interface Origin {
  readonly target: object;
  readonly reader: StreamReader<never>;
}

export interface Birth {
  readonly site: Site;
  readonly time: number;
}

interface Watched {
  readonly id: number;
  readonly weak: WeakRef<object>;
  readonly reader: StreamReader<never>;
  digest: number;
  /** For how many more flushes it is read out of turn. */
  flushesLeft: number;
}

/** Each flush looks at this many candidates, and two more for each new one. */
const CANDIDATES_PER_FLUSH = 2000;
/** A buffer that has just changed will likely change again, if not by the very next flush. */
const FLUSHES_AFTER_A_CHANGE = 10;

/** The sources that have a subscription, or a trouble of their own. */
export class Streams {
  private readonly births = new WeakMap<object, Birth>();
  private readonly watched = new WeakMap<object, Watched>();
  private readonly all = new Rounds<Watched>();
  private readonly urgent = new Map<Watched, object | undefined>();
  private readonly candidates = new Rounds<Pick<Watched, 'weak' | 'reader'>>();
  private added = 0;
  lastId = 0;
  /** Also of those whose site is unknown. A leak check needs their time. */
  keepsEveryBirth = false;

  constructor(
    private readonly outbox: Outbox,
    private readonly now: () => number,
  ) {}

  get isEmpty(): boolean {
    return this.all.items.size === 0;
  }

  born(target: object, site: Site): void {
    if (site !== NO_SITE || this.keepsEveryBirth)
      this.births.set(target, { site, time: this.now() });
  }

  birthOf(target: object): Birth | undefined {
    return this.births.get(target);
  }

  siteOf(target: object): number {
    return this.births.get(target)?.site.id ?? UNKNOWN_SITE;
  }

  has(target: object): boolean {
    return this.watched.has(target);
  }

  /** Gives the source a record, if it has none, and has it read at the next flush. */
  touch<T extends object>(target: T, reader: StreamReader<T>): number {
    let watched = this.watched.get(target);
    if (!watched) {
      watched = { id: ++this.lastId, weak: weakRef(target), reader, digest: 0, flushesLeft: 0 };
      this.watched.set(target, watched);
      this.all.items.add(watched);
      this.added++;
    }
    // Held until that flush, because a source in trouble may already be garbage.
    this.urgent.set(watched, target);
    return watched.id;
  }

  /** Its id, if it has a record. */
  idIfKnown(target: object): number | undefined {
    return this.watched.get(target)?.id;
  }

  /** The id of the source that a subscription feeds, if it feeds one. */
  idOf(origin: Origin | undefined): number | undefined {
    return origin && this.touch(origin.target as never, origin.reader);
  }

  /** Looks now and then at a source whose library says nothing when it gets into trouble. */
  consider<T extends object>(target: T, reader: StreamReader<T>): void {
    this.candidates.items.add({ weak: weakRef(target), reader });
    this.added++;
  }

  /** Each source that has a record or is a candidate. A candidate's id is 0. */
  *known(): Generator<{ id: number; target: object; reader: StreamReader<never> }> {
    for (const each of [...this.all.items, ...this.candidates.items]) {
      const target = each.weak.deref();
      if (target) yield { id: (each as Partial<Watched>).id ?? 0, target, reader: each.reader };
    }
  }

  find(id: number): { target: object; reader: StreamReader<never> } | undefined {
    return [...this.known()].find((each) => each.id === id);
  }

  recordOf(id: number, target: object, reader: StreamReader<never>): StreamRecord {
    const birth = this.births.get(target);
    const {
      type,
      label,
      detail,
      site = birth?.site.id ?? UNKNOWN_SITE,
      ...rest
    } = reader.read(target as never);
    const names = {
      type: clipName(type),
      label: label && clipName(String(label)),
      detail: detail && clipName(detail),
    };
    return {
      id,
      api: this.outbox.idOfApi(reader.api),
      ...names,
      site,
      madeAt: birth && Math.round(birth.time),
      ...rest,
    };
  }

  flush(deadline: number): void {
    const { added } = this;
    this.added = 0;
    this.candidates.visit((candidate, visited) => {
      const target = candidate.weak.deref();
      const concern = target ? candidate.reader.concern?.(target as never) : 'never';
      if (concern === 'never') this.candidates.items.delete(candidate);
      else if (concern === 'now') this.touch(target as never, candidate.reader);
      return visited < CANDIDATES_PER_FLUSH + added * 2 || deadline === Infinity;
    });

    const changing: Watched[] = [];
    // Reading one may touch another, which this loop then reaches.
    for (const [watched] of this.urgent) if (this.report(watched)) changing.push(watched);
    this.all.visit((watched, visited) => {
      const hasTime = this.now() < deadline;
      const isDue = (hasTime || !watched.weak.deref()) && !this.urgent.has(watched);
      if (isDue && this.report(watched)) changing.push(watched);
      return hasTime || visited < added * 2;
    });
    this.urgent.clear();
    for (const watched of changing) this.urgent.set(watched, undefined);
  }

  /** Says whether it is in trouble and has changed of late, and so worth reading again soon. */
  private report(watched: Watched): boolean {
    const target = watched.weak.deref();
    if (!target) {
      if (this.all.items.delete(watched)) this.outbox.add('collected', watched.id);
      return false;
    }
    const record = this.recordOf(watched.id, target, watched.reader);
    const isChanged = this.outbox.addIfChanged('streams', record, watched);
    if ((record.buffer ?? record.abandoned) === undefined) return false;
    watched.flushesLeft = isChanged ? FLUSHES_AFTER_A_CHANGE : Math.max(0, watched.flushesLeft - 1);
    return watched.flushesLeft > 0;
  }
}
