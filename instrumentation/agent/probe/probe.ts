import type { ApiDescription } from '../../catalogue/entries';
import { LIMITS } from '../../protocol/constants';
import type { Batch, Exit, Stage } from '../../protocol/telemetry';
import { errorChain } from './error-text';
import { Gaps } from './gaps';
import type { Host, Transport } from './host';
import { Inspection } from './inspection';
import { Lifetimes } from './lifetimes';
import { Outbox } from './outbox';
import { Owners } from './owners';
import { Sampler } from './sampler';
import { Sites, type Site } from './sites';
import { Streams, type StreamReader } from './streams';
import { Subscriptions, type SubscriptionReader, type Tracked } from './subscriptions';

export const FLUSH_EVERY_MS = 100;
/** Re-reading quiet subscriptions, and then quiet streams, may each take this long in a flush. */
const SWEEP_MS = 0.5;
/** Findings age by the program's clock, so it is sent even when nothing else changes. */
const HEARTBEAT_MS = 200;
/** A storm of errors is counted, not sent. */
const ERRORS_PER_FLUSH = 50;

/** A source, and how to read it. */
export interface Origin {
  readonly target: object;
  readonly reader: StreamReader<never>;
}

/** Gathers what the adapters see, and sends it in batches. */
export class Probe {
  readonly sites: Sites;
  readonly sampler: Sampler;
  readonly streams: Streams;
  readonly subscriptions: Subscriptions;
  readonly lifetimes: Lifetimes;
  readonly owners: Owners;
  readonly gaps: Gaps;
  readonly inspection: Inspection;
  /** False once the probe has failed or the collector has gone. Adapters then only pass calls through. */
  isOn = true;
  /** What is made meanwhile, such as the socket to the collector, is ours, whoever is on the stack. */
  isFlushing = false;
  /** Asked for the owner of each subscription that no `Scope` claims. */
  findOwner: ((tracked: Tracked) => void) | undefined;
  /** The source that is starting up right now. What subscribes meanwhile does so on its behalf. */
  serving: (() => Origin | undefined) | undefined;

  private readonly outbox = new Outbox();
  private readonly reported = new WeakSet<object>();
  private dropped = 0;
  private lastFlush = 0;
  private lastSend = 0;

  constructor(
    readonly host: Host,
    private readonly transport: Transport,
  ) {
    this.inspection = new Inspection(this, this.outbox);
    transport.onLine = (line): void => this.inspection.receive(line);
    this.sites = new Sites(host);
    this.sampler = new Sampler(this.sites);
    this.streams = new Streams(this.outbox, host.now);
    this.subscriptions = new Subscriptions(this.outbox, host.now, this.inspection);
    this.lifetimes = new Lifetimes(this.outbox, host.now);
    this.owners = new Owners(this.lifetimes);
    this.gaps = new Gaps(this.outbox);
  }

  /** Whether there is anything that the program's way of ending could matter for. */
  get isUsed(): boolean {
    return this.lastSend > 0 || !this.subscriptions.isEmpty || !this.streams.isEmpty;
  }

  /** Notes a new subscription, whose `site` has just come from the sampler. */
  listen<T extends object>(
    target: T,
    reader: SubscriptionReader<T>,
    method: string,
    site: Site,
    mayHaveOwner = true,
  ): Tracked {
    const isGuessed = this.sampler.wasGuess;
    const time = this.pulse();
    const tracked = this.subscriptions.add(target, reader, method, site, isGuessed, time);
    if (mayHaveOwner && !this.owners.current && !isGuessed && site.call) this.findOwner?.(tracked);
    if (mayHaveOwner) this.lifetimes.claim(tracked);
    if (this.inspection.armed && !reader.connectsLater) this.inspection.notice('listen', tracked);
    return tracked;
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
      if (this.reported.has(error)) return;
      this.reported.add(error);
    }
    if (this.outbox.sizeOf('errors') >= ERRORS_PER_FLUSH) return void this.dropped++;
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
    if (error instanceof RangeError && /call stack/.test(error.message)) return void this.dropped++;
    this.isOn = false;
    this.transport.fail(errorChain(error)[0]?.stack ?? 'unknown');
  }

  /** `thorough` reads every subscription, however long that takes. */
  flush({ thorough = false, exit }: { thorough?: boolean; exit?: Exit } = {}): void {
    if (this.isFlushing) return;
    this.isFlushing = true;
    this.guard(() => {
      this.lastFlush = this.host.now();
      if (!this.transport.isOpen) return void (this.isOn = false);
      this.sampler.refill();
      // While the collector is behind, changes merge into the state that is sent later.
      if (!this.transport.catchUp() && !thorough) return this.subscriptions.forgetEnded();
      this.subscriptions.flush(thorough ? Infinity : this.host.now() + SWEEP_MS);
      this.streams.flush(thorough ? Infinity : this.host.now() + SWEEP_MS);
      this.send(exit);
      this.lastFlush = this.host.now();
    });
    this.isFlushing = false;
  }

  /** All that is live now, for a reader in this process. */
  state(): Batch {
    this.flush({ thorough: true });
    const subscriptions = this.subscriptions
      .live()
      .map((tracked) => this.subscriptions.recordOf(tracked, tracked.target as object));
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

  private send(exit: Exit | undefined): void {
    const time = this.host.now();
    const isAgeing = !this.subscriptions.isEmpty || !this.streams.isEmpty;
    const isDue = exit ? this.lastSend > 0 : isAgeing && time - this.lastSend >= HEARTBEAT_MS;
    if (this.outbox.isEmpty && !isDue) return;
    for (const site of this.sites.takeUnsent()) this.outbox.add('sites', site);
    this.lastSend = time;
    for (const line of this.outbox.takeLines(Math.round(time), {
      dropped: this.dropped || undefined,
      exit,
    }))
      this.transport.send(line);
  }
}
