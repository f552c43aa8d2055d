import type { Entry } from '../../library/hook';
import { NO_SITE, type Site, type Sites } from './sites';

/** A stack costs about 25 µs. These allow a start-up of 40 ms, and then about 1% of the time. */
const FIRST_STACKS = 1500;
const STACKS_PER_TICK = 40;
/** A handler's first calls always get a stack, so a hot loop elsewhere cannot hide a new site. */
const ALWAYS_FIRST = 16;
const THEN_ONE_IN = 1024;
/** Where a stream or operator was made is only a label, so each type gets fewer. */
const FIRST_BIRTHS = 200;
const BIRTHS_PER_TICK = 3;
/** Event types can be request ids, so the tables start afresh at this size. */
const MAX_KEYS = 5000;

/** What stacks have shown of the calls that share a handler. */
interface Print {
  calls: number;
  site: Site;
  /** They came from several sites, so the last one says nothing of the next. */
  isMixed: boolean;
}

const sourceOf = Function.prototype.toString;
const NATIVE_SOURCE_LENGTH = sourceOf.call(sourceOf.bind(null)).length;

/** Closures of one function share their text. Hashing all of it would cost more than the subscription does. */
export function fingerprint(handler: unknown): number {
  if (typeof handler !== 'function') return 0;
  let text = sourceOf.call(handler);
  if (text.length === NATIVE_SOURCE_LENGTH)
    text += String(Object.getOwnPropertyDescriptor(handler, 'name')?.value);
  let hash = text.length;
  for (let at = text.length - 1, step = (text.length >> 3) + 1; at >= 0; at -= step)
    hash = (hash * 31 + text.charCodeAt(at)) & 0x3fffffff;
  return hash;
}

/** How many more stacks one kind of thing may have. It fills up again with time. */
export class Allowance {
  private left = FIRST_BIRTHS;
  private filledAt = 0;

  constructor(
    private readonly sampler: Sampler,
    private readonly sites: Sites,
    private readonly cost: number,
  ) {}

  get isOpen(): boolean {
    return (
      this.left + (this.sampler.ticks - this.filledAt) * BIRTHS_PER_TICK > 0 ||
      this.sampler.isExhaustive
    );
  }

  sample(entry: Entry, newborn?: object): Site {
    const { ticks } = this.sampler;
    this.left =
      Math.max(0, Math.min(FIRST_BIRTHS, this.left + (ticks - this.filledAt) * BIRTHS_PER_TICK)) -
      this.cost;
    this.filledAt = ticks;
    return this.sites.capture(entry, newborn);
  }
}

/** Decides which calls are worth a stack. */
export class Sampler {
  /** Whether the last answer of `siteOf` came without a stack. Returning a pair would allocate for each subscription. */
  wasGuess = false;
  /** Takes every stack, as in tests, or in a page, where sites are free. */
  isExhaustive = false;
  ticks = 0;
  private stacks = FIRST_STACKS;
  private prints = new Map<unknown, Map<number, Print>>();
  private printCount = 0;
  private readonly allowances = new Map<unknown, Allowance>();
  private readonly classAllowances = new WeakMap<object, Allowance>();

  constructor(private readonly sites: Sites) {}

  /** The site of a subscription. `kind` is whatever else tells calls apart, such as an event type. */
  siteOf(
    entry: Entry,
    kind: unknown,
    handler: unknown,
    isWanted?: (site: Site, kind: unknown) => boolean,
  ): Site {
    const print = this.printOf(kind, fingerprint(handler));
    const isDue =
      ++print.calls <= ALWAYS_FIRST || print.calls % THEN_ONE_IN === 0 || this.isExhaustive;
    this.wasGuess = !isDue && (this.stacks <= 0 || (print.site === NO_SITE && !print.isMixed));
    if (this.wasGuess) return print.isMixed ? NO_SITE : print.site;

    if (!isDue) this.stacks--;
    const captured = this.sites.capture(entry);
    const site = !isWanted || isWanted(captured, kind) ? captured : NO_SITE;
    if (print.calls > 1 && site.place !== print.site.place) print.isMixed = true;
    print.site = site;
    return site;
  }

  /** The site of something less important, or none if many of its kind were just seen. */
  sample(entry: Entry, kind: unknown, cost = 1, newborn?: object): Site {
    const allowance = this.allowance(kind, cost);
    return allowance.isOpen ? allowance.sample(entry, newborn) : NO_SITE;
  }

  /** A hot caller keeps this, to save the look-up. A stack uses up `cost` of it. */
  allowance(kind: unknown, cost: number): Allowance {
    // A class that the program lets go of must not be kept.
    const table = typeof kind === 'function' ? this.classAllowances : this.allowances;
    let allowance = table.get(kind as object);
    if (!allowance) table.set(kind as object, (allowance = new Allowance(this, this.sites, cost)));
    return allowance;
  }

  refill(): void {
    this.stacks = Math.min(FIRST_STACKS, this.stacks + STACKS_PER_TICK);
    this.ticks++;
  }

  private printOf(kind: unknown, hash: number): Print {
    const found = this.prints.get(kind)?.get(hash);
    if (found) return found;
    if (++this.printCount > MAX_KEYS) {
      this.prints = new Map();
      this.printCount = 0;
    }
    const print: Print = { calls: 0, site: NO_SITE, isMixed: false };
    this.prints.set(kind, (this.prints.get(kind) ?? new Map<number, Print>()).set(hash, print));
    return print;
  }
}
