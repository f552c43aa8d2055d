import { forDart, withBuiltIn } from '../../../../instrumentation/catalogue';
import type { Catalogue } from '../../../../instrumentation/catalogue/entries';
import type { Exit, GapRecord } from '../../../../instrumentation/protocol/telemetry';
import type { Channel } from '../../../transport/intake';
import { Classes } from './classes';
import type { Context } from './context';
import type { Guard } from './guard';
import { Heap, Learnt } from './heap';
import { Ledger, isUnheard } from './ledger';
import { Reader } from './reader';
import {
  ServiceError,
  type Call,
  type Frame,
  type Isolate,
  type Ref,
  type VmService,
} from './service';
import { Sites, isSdk } from './sites';
import { Stops } from './stops';

const POLL_MS = 100;
/** Reading, and walking the heap, may each take this share of the program's time. */
const SHARE_OF_TIME = 0.08;
/**
 * A stack costs half a millisecond for each frame. The first depth is enough where it reaches a few
 * past the SDK's.
 */
const STACK_DEPTHS = [11, 30];
const FRAMES_PAST_SDK = 4;
/**
 * Controllers with no listener are found only by a walk of their own, which is done this rarely.
 */
const WALKS_PER_CONTROLLER_WALK = 3;
/**
 * A walk stops the program for about this long, where the heap is full of small objects. An empty
 * program's heap is half of the free part.
 */
const WALK_MS_PER_MB = 10;
const FREE_HEAP_MB = 20;

const GAPS = {
  stops:
    'Dart streams were made or ended faster than the program may be stopped for, so some lines, owners and errors were not seen. Run a smaller part of the program.',
  owners:
    'There were too many Dart subscriptions to find the owner of each. Run a smaller part of the program.',
  joined:
    'A Dart program was watched without breakpoints, so its errors, its waits and most disposals were not seen. Start it with "streamscope run" to see those.',
  late: 'A Dart isolate was watched only from some time after its start, so earlier errors, waits and disposals were not seen.',
};
type GapKey = keyof typeof GAPS;

export interface Access {
  /** Whether the program may be stopped at breakpoints. */
  readonly mayStop: boolean;
  /** We started it, so no other debugger is there. */
  readonly isOurs: boolean;
  /** The user's own entries. */
  readonly catalogue: Catalogue;
  readonly guard?: Guard | undefined;
  readonly addGap: (message: string) => void;
}

/** Watches one isolate, as one program. */
export class IsolateWatcher {
  private readonly heap: Heap;
  private readonly stops: Stops | undefined;
  private readonly context: Context;
  private readonly gaps = new Set<GapKey>();
  private readonly counted = new WeakSet<object>();
  private polling: Promise<void> = Promise.resolve();
  private timer: NodeJS.Timeout | undefined;
  private hitsInFlight = 0;
  private walks = 0;
  private nextWalk = 0;
  private mayHaveMissed: boolean;
  private isStopped = false;
  /** The clock stands still while another debugger holds the program. */
  private startedAt = performance.now();
  private heldSince: number | undefined;

  private constructor(
    private readonly channel: Channel,
    private readonly access: Access,
    private readonly zones: string[],
    parts: Pick<Context, 'call' | 'reader' | 'classes'>,
  ) {
    const ledger = new Ledger(() =>
      Math.round((this.heldSince ?? performance.now()) - this.startedAt),
    );
    this.context = {
      ...parts,
      ledger,
      sites: new Sites(parts.call),
      learnt: new Learnt(),
      poll: () => this.poll(),
    };
    this.stops = access.mayStop ? new Stops(this.context) : undefined;
    this.heap = new Heap(
      this.context,
      async (object) =>
        this.stops?.watchOwner(object, true) ??
        (object.class && (await parts.classes.teardownsOf(object.class, true))?.lifetime),
    );
    this.mayHaveMissed = !access.isOurs;
  }

  static async start(
    service: VmService,
    isolate: Isolate,
    open: () => Channel,
    access: Access,
  ): Promise<IsolateWatcher> {
    // The VM keeps alive whatever it has given an id. Ours are in a zone that each poll empties.
    const createZone = (capacity: number): Promise<Ref> =>
      service.call('createIdZone', {
        isolateId: isolate.id,
        backingBufferKind: 'Ring',
        idAssignmentPolicy: 'AlwaysAllocate',
        capacity,
      });
    const [lasting, passing] = await Promise.all([createZone(8), createZone(16_384)]);
    const call: Call = async <R>(method: string, params?: object): Promise<R> => {
      const result = await service.call<R & Ref>(method, {
        isolateId: isolate.id,
        idZoneId: passing.id,
        ...params,
      });
      if (result.type === 'Breakpoint')
        access.guard?.tell({ isolateId: isolate.id, breakpointId: result.id });
      return result;
    };
    const classes = new Classes(call, isolate.libraries, forDart(withBuiltIn(access.catalogue)));
    const reader = await Reader.install(call, classes.library('dart:async') as Ref, lasting.id);
    const watcher = new IsolateWatcher(open(), access, [passing.id, lasting.id], {
      call,
      reader,
      classes,
    });
    await watcher.stops?.start(() => watcher.poll('exited'));
    watcher.startedAt = performance.now();
    watcher.schedule(POLL_MS);
    return watcher;
  }

  /** Says whether the breakpoint was ours, in which case the program has been let go. */
  async onBreakpoint(breakpoints: Ref[]): Promise<boolean> {
    const traps = [...(this.stops?.traps ?? [])];
    const trap =
      traps[(await Promise.all(traps.map((each) => each.owns(breakpoints)))).indexOf(true)];
    if (!trap) return false;
    const { call } = this.context;
    this.hitsInFlight++;
    let later: Awaited<ReturnType<typeof trap.onHit>> = undefined;
    try {
      const since = performance.now();
      const frames = await this.stack();
      later = await trap.onHit(frames);
      const { script, line } = frames.find((frame) => !isSdk(frame))?.location ?? {};
      await trap.charge(since, `${script?.uri}:${line}`);
      this.mayHaveMissed ||= !this.stops?.seesAll;
    } finally {
      // The VM takes calls in order, so the note is made before the program goes on, with no wait
      // for its answer.
      await Promise.allSettled([later?.(), call('resume')]);
      this.hitsInFlight--;
    }
    return true;
  }

  hold(isHeld: boolean): void {
    if (isHeld) this.heldSince ??= performance.now();
    else if (this.heldSince !== undefined) this.startedAt += performance.now() - this.heldSince;
    if (!isHeld) this.heldSince = undefined;
  }

  poll(exit?: Exit): Promise<void> {
    this.polling = this.polling
      .then(() => (this.isStopped ? undefined : this.readAndReport(exit)))
      .catch((error: unknown) => {
        // An isolate can end at any moment, and its end is announced.
        if (!(error instanceof ServiceError))
          void this.stop(
            `Streamscope stopped watching it. The program was not affected. ${(error as Error).stack}`,
          );
      });
    return this.polling;
  }

  /** Takes out all that was put into the program. */
  async stop(problem?: string): Promise<void> {
    if (this.isStopped) return;
    this.isStopped = true;
    clearTimeout(this.timer);
    this.channel.end(problem);
    await this.stops?.stop();
    await Promise.allSettled([this.context.reader.run('restoreHandlers')]);
    await Promise.allSettled(
      this.zones.map((idZoneId) => this.context.call('deleteIdZone', { idZoneId })),
    );
  }

  private async stack(): Promise<Frame[]> {
    let frames: Frame[] = [];
    for (const limit of STACK_DEPTHS) {
      ({ frames } = await this.context.call<{ frames: Frame[] }>('getStack', { limit }));
      if (
        frames.length < limit ||
        frames.slice(0, 1 - FRAMES_PAST_SDK).some((frame) => !isSdk(frame))
      )
        break;
    }
    return frames;
  }

  private schedule(delay: number): void {
    this.timer = setTimeout(async () => {
      const start = performance.now();
      if (this.heldSince === undefined) await this.poll();
      if (!this.isStopped)
        this.schedule(Math.max(POLL_MS, Math.min(performance.now() - start, 2000) * 2));
    }, delay);
  }

  private async readAndReport(exit: Exit | undefined): Promise<void> {
    const { reader, ledger, sites, call } = this.context;
    if (this.mayHaveMissed && (exit || (await this.canAffordWalk()))) await this.walk();
    const gone = ledger.apply(await reader.read());
    if (await this.heap.place()) gone.push(...ledger.apply(await reader.read()));
    if (!this.access.isOurs) await this.heap.findDisposals();
    const batch = ledger.batch(gone);
    this.channel.batch({
      type: 'batch',
      time: ledger.now(),
      sites: sites.takeUnsent(),
      ...batch,
      gaps: this.newGaps(),
      exit,
    });
    if (exit) return;

    await Promise.all(
      [...ledger.subscriptions].map(([id, facts]) => {
        const isSuspect =
          facts.owner?.disposal !== undefined ||
          isUnheard(ledger.controllers.get(facts.feeds ?? 0) ?? {});
        return (
          isSuspect &&
          !this.counted.has(facts) &&
          this.counted.add(facts) &&
          reader.run('count', id)
        );
      }),
    );
    if (this.isStopped) return;
    await this.stops?.rearm();
    if (this.hitsInFlight > 0) return;
    await Promise.all(
      [this.zones[0], ...(this.access.isOurs ? ['zones/0'] : [])].map((idZoneId) =>
        call('invalidateIdZone', { idZoneId }),
      ),
    );
  }

  /** The budgets that have lost evidence since the last batch. */
  private newGaps(): GapRecord[] {
    const isOpen: Record<GapKey, boolean> = {
      stops: this.stops?.hasRunOut ?? false,
      owners: this.heap.hasSkippedOwners,
      joined: !this.stops,
      late: this.stops !== undefined && !this.access.isOurs,
    };
    const keys = (Object.keys(GAPS) as GapKey[]).filter(
      (key) => isOpen[key] && !this.gaps.has(key),
    );
    for (const key of keys) this.gaps.add(key);
    return keys.map((key) => ({ key, message: GAPS[key] }));
  }

  /**
   * Each walk's cost says when the next is due. The first is priced by the size of the heap, except
   * on attach, which has nothing else to show.
   */
  private async canAffordWalk(): Promise<boolean> {
    if (this.walks > 0 || !this.access.isOurs) return performance.now() >= this.nextWalk;
    const { heapUsage } = await this.context.call<{ heapUsage: number }>('getMemoryUsage');
    return (
      (heapUsage / 1e6 - FREE_HEAP_MB) * WALK_MS_PER_MB <= this.context.ledger.now() * SHARE_OF_TIME
    );
  }

  private async walk(): Promise<void> {
    const start = performance.now();
    this.mayHaveMissed = !this.stops?.seesAll;
    await this.heap.walk('_BufferingStreamSubscription');
    const knowsAllControllers = this.access.isOurs && this.stops?.hasSeenAllBirths;
    if (this.walks++ % WALKS_PER_CONTROLLER_WALK === 0 && !knowsAllControllers)
      await this.heap.walk('_StreamController');
    this.nextWalk = start + (performance.now() - start) / SHARE_OF_TIME;
  }
}
