import type { ApiDescription } from '../../catalogue/entries';
import { LIMITS } from '../../protocol/constants';
import type { Batch, Exit, Stage } from '../../protocol/telemetry';
import { Caller, type Mark } from './caller';
import { errorChain } from './error-text';
import { Gaps } from './gaps';
import type { Host, Transport } from './host';
import { Inspection } from './inspection';
import { Lifetimes } from './lifetimes';
import { MemoryGuard } from './memory-guard';
import { Outbox } from './outbox';
import { Owners } from './owners';
import { Sampler } from './sampler';
import { Sites, type Site } from './sites';
import { StateLifetimes } from './state-lifetimes';
import { Streams } from './streams';
import { LISTING, Subscriptions } from './subscriptions';
import type { SubscriptionReader, Tracked } from './tracked';

export const FLUSH_EVERY_MS = 100;
/** Re-reading quiet subscriptions, and then quiet streams, may each take this long in a flush. */
const SWEEP_MS = 0.5;
/** Findings age by the program's clock, so it is sent even when nothing else changes. */
const HEARTBEAT_MS = 200;
/** A storm of errors is counted, not sent. */
const ERRORS_PER_FLUSH = 50;

/** Gathers what the adapters see, and sends it in batches. */
export class Probe {
  readonly caller = new Caller();
  readonly sites: Sites;
  readonly sampler: Sampler;
  readonly streams: Streams;
  readonly subscriptions: Subscriptions;
  readonly lifetimes: Lifetimes;
  readonly owners: Owners;
  readonly spans: StateLifetimes;
  readonly gaps: Gaps;
  readonly inspection: Inspection;
  /** False once the probe has failed or the collector has gone. Adapters then only pass calls through. */
  isOn = true;
  /** What is made meanwhile, such as the socket to the collector, is ours, whoever is on the stack. */
  isFlushing = false;
  /** Told of each subscription in the user's code whose call had no mark. */
  onUnmarked: ((site: Site) => void) | undefined;

  /** Set once the program has accepted a connection. */
  countConnections: (() => number) | undefined;
  /** Told of each subscription that an adapter has seen. */
  onListen: ((site: Site) => void) | undefined;
  /** Each is told of an error that nothing in the program has caught. */
  readonly crashWatchers: ((error: unknown) => void)[] = [];

  private readonly outbox = new Outbox();
  private readonly memoryGuard: MemoryGuard | undefined;
  private readonly reportedErrors = new WeakSet<object>();
  private dropped = 0;
  private lastFlush = 0;
  private lastSend = 0;

  constructor(
    readonly host: Host,
    private readonly transport: Transport,
  ) {
    const { outbox, caller } = this;
    const { now, memory } = host;
    this.gaps = new Gaps(outbox);
    this.inspection = new Inspection(this, outbox);
    this.sites = new Sites(host, this.gaps);
    this.sampler = new Sampler(this.sites, caller, (site) => this.subscriptions.liveAt(site));
    this.streams = new Streams(outbox, now);
    const { streams, gaps, inspection } = this;
    const listing = this.sampler.budget(LISTING);
    this.subscriptions = new Subscriptions({ outbox, streams, gaps, inspection, listing, now });
    this.lifetimes = new Lifetimes(outbox, now);
    this.owners = new Owners(this.lifetimes, this.sites, caller);
    this.spans = new StateLifetimes(this.lifetimes);
    this.memoryGuard = memory && new MemoryGuard(memory, now);
    this.sampler.onUnplaced = (near): void => this.noteUnplaced(near);
    transport.onLine = (line): void => inspection.receive(line);
  }

  /** Whether there is anything that the program's way of ending could matter for. */
  get isUsed(): boolean {
    return this.lastSend > 0 || !this.subscriptions.isEmpty || !this.streams.isEmpty;
  }

  /** Whether the probe can take hold of a source without the risk of exhausting the program's memory. */
  mayHold(source: object): boolean {
    return this.streams.has(source) || (this.memoryGuard?.mayHoldSource() ?? true);
  }

  /** Notes a subscription that the user's call has just made, and finds its owner. */
  listen<T extends object>(
    target: T,
    reader: SubscriptionReader<T>,
    method: string,
    site: Site,
  ): Tracked {
    // A list may start a timer for its first handler, and is then no wrapper of that timer.
    if (!reader.api.traits.includes('self-driven')) this.onListen?.(site);
    const mark = this.markAt(site);
    const tracked = this.listenForLibrary(target, reader, method, site);
    this.lifetimes.claim(tracked, mark);
    return tracked;
  }

  /** Notes a subscription that an operator has made for itself. It has no owner. */
  listenForLibrary<T extends object>(
    target: T,
    reader: SubscriptionReader<T>,
    method: string,
    site: Site,
  ): Tracked {
    const tracked = this.subscriptions.prepare(target, reader, method, site, this.pulse());
    this.follow(tracked);
    return tracked;
  }

  /** In a burst of very many, only counts one that could not be a finding alone. Says whether it did. */
  countsOnly(reader: SubscriptionReader<never>, method: string, site: Site): boolean {
    const group = this.subscriptions.groupOf(site, reader, method);
    if (!this.memoryGuard?.isFlood(group)) return false;
    if (!group.isChanged || group.tally.collected === 0) this.noteUnfollowed(site);
    this.subscriptions.countUnfollowed(group);
    return true;
  }

  /** Takes the mark of the call that is being made at `site`. */
  markAt(site: Site): Mark | undefined {
    const mark = this.caller.takeMark(site);
    if (!mark && site.frame && !site.isGuessed) this.onUnmarked?.(site);
    return mark;
  }

  /** Counts a prepared subscription, and reports on it from now on. */
  follow(tracked: Tracked): void {
    this.subscriptions.add(tracked);
    if (this.memoryGuard?.mayFollow(tracked) === false) return this.letGo(tracked);
    const { inspection } = this;
    if (inspection.armed && !tracked.reader.connectsLater) inspection.notice('listen', tracked);
  }

  /** Flushes if the timer is overdue, as it is in a loop that never yields. Returns the time. */
  pulse(): number {
    const time = this.host.now();
    if (time - this.lastFlush > FLUSH_EVERY_MS * 1.5) this.flush();
    return time;
  }

  uncaught(
    api: ApiDescription,
    site: Site,
    error: unknown,
    stages: Stage[],
    isFromHandler = false,
  ): void {
    if (typeof error === 'object' && error !== null) {
      if (this.reportedErrors.has(error)) return;
      this.reportedErrors.add(error);
    }
    if (this.outbox.sizeOf('errors') >= ERRORS_PER_FLUSH) {
      this.dropped++;
      return;
    }
    const time = Math.round(this.host.now());
    this.outbox.add('errors', {
      time,
      api: this.outbox.idOfApi(api),
      site: site.id,
      chain: errorChain(error),
      stages: stages.slice(-LIMITS.stages),
      isFromHandler,
    });
  }

  /** Runs the probe's own work so that a fault in it silences the probe, and never reaches the program. */
  guard<R>(work: () => R): R | undefined {
    if (!this.isOn) return undefined;
    try {
      return work();
    } catch (error) {
      this.fail(error);
      return undefined;
    }
  }

  fail(error: unknown): void {
    // A program that overflows its stack inside our frames has not broken the probe.
    if (error instanceof RangeError && /call stack/.test(error.message)) {
      this.dropped++;
      return;
    }
    this.isOn = false;
    this.transport.fail(errorChain(error)[0]?.stack ?? 'unknown');
  }

  /** `thorough` reads every subscription, however long that takes. */
  flush({ thorough = false, exit }: { thorough?: boolean; exit?: Exit } = {}): void {
    if (this.isFlushing) return;
    this.isFlushing = true;
    this.guard(() => {
      this.lastFlush = this.host.now();
      this.isOn = this.transport.isOpen;
      if (!this.isOn) return;
      this.sampler.flushes++;
      // While the collector is behind, changes merge into the state that is sent later.
      if (!this.transport.catchUp() && !thorough) return this.subscriptions.forgetEnded();
      this.spans.flush();
      this.subscriptions.flush(thorough ? Infinity : this.host.now() + SWEEP_MS);
      this.streams.flush(thorough ? Infinity : this.host.now() + SWEEP_MS);
      this.inspection.flush();
      this.send(exit, thorough);
      this.lastFlush = this.host.now();
    });
    this.isFlushing = false;
  }

  /** All that is live now, for a reader in this process. */
  state(): Batch {
    this.flush({ thorough: true });
    const subscriptions = this.subscriptions
      .live()
      .map((tracked) => tracked.record(tracked.target as object));
    const streams = [...this.streams.known()]
      .filter(({ id }) => id > 0)
      .map(({ id, target, reader }) => this.streams.recordOf(id, target, reader));
    const wanted = new Set([...subscriptions, ...streams].map(({ site }) => site));
    return {
      type: 'batch',
      time: this.host.now(),
      sites: this.sites.records().filter(({ id }) => wanted.has(id)),
      streams,
      subscriptions,
    };
  }

  private noteUnplaced(near: Site): void {
    if (near.frame === undefined || near.record?.indirect) return;
    this.gaps.note(
      'unplaced',
      'Several lines, such as this one, subscribe with one handler faster than their stacks can be taken, so some of those subscriptions have no line. Give the program less input, or watch it for longer.',
      near,
    );
  }

  private letGo(tracked: Tracked): void {
    tracked.end('collected');
    this.noteUnfollowed(tracked.site);
  }

  private noteUnfollowed(site: Site): void {
    this.gaps.note(
      'memory',
      'Many subscriptions were made here without a pause. They were counted but not followed, because that would have kept their sources in memory. Watch a smaller batch, or one that yields to the event loop.',
      site,
    );
  }

  /** Whoever asks for a thorough flush is about to judge, and needs the clock as it is now. */
  private send(exit: Exit | undefined, isThorough: boolean): void {
    const time = this.host.now();
    const isAgeing = !this.subscriptions.isEmpty || !this.streams.isEmpty;
    const isClockDue = isThorough || time - this.lastSend >= HEARTBEAT_MS;
    const isDue = exit ? this.lastSend > 0 : isAgeing && isClockDue;
    if (this.outbox.isEmpty && !isDue) return;
    for (const site of this.sites.takeUnsent()) this.outbox.add('sites', site);
    this.lastSend = time;
    const closing = {
      dropped: this.dropped || undefined,
      connections: this.countConnections?.(),
      exit,
    };
    for (const line of this.outbox.takeLines(Math.round(time), closing)) this.transport.send(line);
  }
}
