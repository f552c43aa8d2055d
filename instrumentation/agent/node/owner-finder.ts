import { readFileSync } from 'node:fs';
import type { Debugger } from 'node:inspector';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { types } from 'node:util';
import type { Call } from '../probe/host';
import type { Probe } from '../probe/probe';
import type { Tracked } from '../probe/subscriptions';
import { MAY_HAVE_TEARDOWN, teardownsOf, typeNameOf, type Teardown } from '../probe/teardowns';
import { afterThisTask, weakRef } from '../probe/weak';
import { SilentDebugger, isDebugged, type Position } from './debugger';

/**
 * While a debugger is on, V8 runs promises slower, and each hit costs about 0.1 ms. So it is on for this much
 * processor time, and then for a tenth of the time. A program that is mostly idle never runs out.
 */
const FULL_CREDIT_MS = 2000;
const SHARE_OF_TIME = 0.1;
/** Turning it on costs tens of milliseconds, which a short stretch would not repay. */
const RESTART_CREDIT_MS = 500;
const HIT_MS = 0.1;
/** The first call is over before its breakpoint exists. One of this many places after it gives its `this`. */
const LOOK_AHEAD = 4;

const readFile = readFileSync;
const { cpuUsage } = process;

/** A call in the user's code that subscribes. */
interface Spot {
  /** The `this` of the call that is being made now. */
  self?: unknown;
  remove?: (() => void) | undefined;
}

const isAfter = (location: Debugger.Location, { lineNumber, columnNumber }: Position): boolean =>
  location.lineNumber > lineNumber ||
  (location.lineNumber === lineNumber && (location.columnNumber ?? 0) > columnNumber);

/** Finds the object that subscribed, and notices its disposal, with no help from the program. */
export class OwnerFinder {
  private debugger: SilentDebugger | undefined;
  private readonly spots = new Map<string, Spot>();
  /** Spots and files that have no owner to find. */
  private readonly barren = new Set<string>();
  private readonly promising = new Set<string>();
  private readonly teardowns: { name: string; method: WeakRef<object> }[] = [];
  private readonly seenMethods = new WeakSet<object>();
  private credit = FULL_CREDIT_MS;
  private isResting = false;
  private lastTick: { time: number; cpu: number } | undefined;
  private isUnavailable = !process.features.inspector;

  constructor(private readonly probe: Probe) {}

  readonly find = (tracked: Tracked): void => {
    const { call } = tracked.site;
    if (!call || call.isTopLevel || this.isResting || this.isUnavailable) return;
    const key = `${call.file}:${call.line}:${call.column}`;
    if (this.barren.has(key) || !this.mayHaveOwners(call.file)) return;
    const spot = this.spots.get(key);
    if (!spot) return this.watchSpot(key, call, tracked);
    if (spot.self !== undefined) this.adopt(key, call, tracked, spot.self);
  };

  /** Called for each flush, to keep to the budget. */
  tick(): void {
    if (!this.lastTick) return;
    const last = this.lastTick;
    const { time, cpu } = (this.lastTick = this.clocks());
    this.credit = Math.min(
      FULL_CREDIT_MS,
      this.credit + (time - last.time) * SHARE_OF_TIME - (this.debugger ? cpu - last.cpu : 0),
    );
    if (this.credit <= 0) this.isResting = true;
    if (this.isResting || (this.spots.size === 0 && this.teardowns.length === 0)) this.stop();
    if (!this.isResting || this.credit < RESTART_CREDIT_MS) return;
    this.isResting = false;
    if (this.teardowns.length > 0) this.start();
  }

  stop(): void {
    this.debugger?.close();
    this.debugger = undefined;
    this.spots.clear();
  }

  private clocks(): { time: number; cpu: number } {
    const { user, system } = cpuUsage();
    // Under a real debugger the program is slow already, and only the hits are ours.
    return { time: this.probe.host.now(), cpu: isDebugged() ? 0 : (user + system) / 1000 };
  }

  private start(): SilentDebugger | undefined {
    try {
      this.debugger = new SilentDebugger();
    } catch {
      // Node's permission model, for one, refuses the inspector.
      this.isUnavailable = true;
      return undefined;
    }
    this.lastTick = this.clocks();
    for (const { name, method } of this.teardowns) this.breakOnTeardown(name, method.deref());
    return this.debugger;
  }

  private mayHaveOwners(file: string): boolean {
    if (!this.promising.has(file) && !this.barren.has(file)) {
      let source = '';
      try {
        source = readFile(file.startsWith('file:') ? fileURLToPath(file) : file, 'utf8');
      } catch {
        // Code with no file, such as `node -e`, is left without owners.
      }
      (/\bthis\b/.test(source) && MAY_HAVE_TEARDOWN.test(source)
        ? this.promising
        : this.barren
      ).add(file);
    }
    return this.promising.has(file);
  }

  private watchSpot(key: string, call: Call, first: Tracked): void {
    const session = this.debugger ?? this.start();
    if (!session) return;
    const position = { lineNumber: call.line - 1, columnNumber: call.column - 1 };
    const locations = session.locationsIn(
      call.file.startsWith('file:') ? call.file : pathToFileURL(call.file).href,
      call.start,
      position,
    );
    const before = locations.findLast((location) => !isAfter(location, position));
    const after = locations
      .filter((location) => isAfter(location, position))
      .filter(({ type }, index) => index < LOOK_AHEAD || type === 'return');

    let waiting: Tracked | undefined = first;
    const spot: Spot = {};
    spot.remove =
      before &&
      session.at(
        before,
        this.paid((self) => {
          waiting = undefined;
          if (spot.self === undefined) afterThisTask(() => void (spot.self = undefined));
          spot.self = self ?? null;
        }),
      );
    if (!spot.remove) return void this.barren.add(key);
    this.spots.set(key, spot);

    const removers = after.map((location) =>
      session.at(
        location,
        this.paid((self) => {
          const tracked = waiting;
          waiting = undefined;
          if (tracked) this.adopt(key, call, tracked, self);
        }),
      ),
    );
    afterThisTask(() => {
      waiting = undefined;
      for (const remove of removers) remove?.();
    });
  }

  private adopt(key: string, call: Call, tracked: Tracked, self: unknown): void {
    const isInstance =
      typeof self === 'object' && self !== null && self !== globalThis && !types.isProxy(self);
    const teardowns = isInstance ? teardownsOf(self, call.isConstructor) : [];
    if (isInstance && teardowns.length > 0) {
      this.probe.owners.assign(tracked, self, typeNameOf(self));
      return teardowns.forEach((teardown) => this.watchTeardown(teardown));
    }
    const remove = this.spots.get(key)?.remove;
    if (remove) afterThisTask(remove);
    this.spots.delete(key);
    this.barren.add(key);
  }

  private watchTeardown({ name, methods }: Teardown): void {
    for (const method of methods) {
      if (this.seenMethods.has(method)) continue;
      this.seenMethods.add(method);
      if (this.breakOnTeardown(name, method))
        this.teardowns.push({ name, method: weakRef(method) });
    }
  }

  private breakOnTeardown(name: string, method: unknown): boolean {
    const onHit = this.paid((self) => {
      if (typeof self === 'object' && self !== null)
        this.probe.owners.disposed(self, name, () => this.probe.sampler.sample(onHit, 'dispose'));
    });
    return method !== undefined && this.debugger?.onCall(method, onHit) !== undefined;
  }

  /** Charges each hit, so that a hot loop that never yields also runs out. */
  private paid(onHit: (self: unknown) => void): (self: unknown) => void {
    return (self) =>
      this.probe.guard(() => {
        if ((this.credit -= HIT_MS) > 0) return onHit(self);
        this.isResting = true;
        this.stop();
      });
  }
}
