// The agent that a driver puts into each page, frame and worker before any of their own code runs.
import { withBuiltIn } from '../../catalogue';
import type { Catalogue } from '../../catalogue/entries';
import { hook } from '../../library/hook';
import { clipName } from '../../protocol/clip';
import { LIMITS } from '../../protocol/constants';
import {
  BINDING,
  COLLECT_REQUEST,
  CONTROL_KEY,
  type BundleLayout,
  type PageControl,
} from '../../protocol/page';
import type { Batch } from '../../protocol/telemetry';
import { MARKS_GLOBAL } from '../../rewriter/marks';
import { observeLibrary } from '../adapters/library';
import { clearHeapMarks, setHeapMarks } from '../probe/heap-marks';
import { FLUSH_EVERY_MS, Probe } from '../probe/probe';
import type { Tracked } from '../probe/tracked';
import { BindingTransport } from './binding';
import { Components } from './components';
import { angular } from './components/angular';
import { customElements } from './components/elements';
import { react } from './components/react';
import { svelte, type SvelteRuntime } from './components/svelte';
import { vue } from './components/vue';
import { createMarks } from './marks';
import { ZonedMethods } from './natives';
import { IDLE_MARKS, PLUGIN_MARKS } from './plugin-marks';
import { Connections } from './resources/connections';
import { watchListeners } from './resources/listeners';
import { watchObservers } from './resources/observers';
import { watchRxjs } from './resources/rxjs';
import { Stores } from './resources/stores';
import { PageTimers } from './resources/timers';
import { watchWebStreams } from './resources/web-streams';
import { layouts, pageStack } from './stack';
import { PageTests } from './tests';

const CONTROL = Symbol.for(CONTROL_KEY);
const { stringify } = JSON;

function hide(key: PropertyKey, value: unknown): void {
  Reflect.defineProperty(globalThis, key, { value });
}

class InjectedAgent implements PageControl {
  private readonly now = performance.now.bind(performance);
  private readonly probe: Probe;
  private readonly components: Components;
  private readonly tests: PageTests;
  private timers: PageTimers | undefined;
  /** The handlers of stores whose owners have ended since the last flush. */
  private orphans: Tracked[] = [];
  private trip: { name: string; beganAt: number } | undefined;

  constructor(
    private readonly transport: BindingTransport,
    catalogue: Catalogue,
  ) {
    const host = { now: this.now, stack: pageStack, framesPerSite: LIMITS.framesPerPageSite };
    const probe = new Probe(host, transport);
    this.probe = probe;
    const runtimes = new Set<SvelteRuntime>();
    const isWindow = 'document' in globalThis;
    const frameworks = isWindow
      ? [angular(), react(), vue(), svelte(runtimes), customElements()]
      : [];
    this.components = new Components(probe, frameworks);
    this.tests = new PageTests(probe);
    watchRxjs(probe);
    observeLibrary(probe)(hook);
    const stores = new Stores(probe, (tracked) => this.orphans.push(tracked));
    const marks = createMarks(probe, catalogue, this.components, stores);
    hide(MARKS_GLOBAL, { ...marks, svelte: (runtime: SvelteRuntime) => runtimes.add(runtime) });
    this.watchBrowser();
  }

  watchBrowser(): boolean {
    if (this.timers) return true;
    if (!('setInterval' in globalThis)) return false;
    const { probe } = this;
    // These come before the patches, so that they are not watched.
    setInterval(() => this.send(false), FLUSH_EVERY_MS);
    addEventListener('pagehide', () => this.flush());
    const zoned = new ZonedMethods(probe);
    this.timers = new PageTimers(probe, zoned);
    watchListeners(probe, zoned, new Connections(probe).isNew);
    watchObservers(probe);
    watchWebStreams(probe);
    return true;
  }

  receive(line: string): void {
    this.transport.onLine?.(line);
  }

  setLayout(url: string, layout: BundleLayout): void {
    layouts.set(url, layout);
  }

  flush(): void {
    this.send(true);
  }

  isWaiting(): boolean {
    return this.timers?.isWaiting ?? false;
  }

  setHeapMarks(): boolean {
    return setHeapMarks(this.probe, this, this.timers, this.components);
  }

  clearHeapMarks(): void {
    clearHeapMarks();
  }

  beginTrip(name: string): void {
    this.trip = { name: clipName(name), beganAt: Math.floor(this.now()) };
  }

  endTrip(): void {
    this.flush();
    const time = Math.floor(this.now());
    const batch: Batch = {
      type: 'batch',
      time,
      trip: this.trip && { ...this.trip, endedAt: time },
    };
    this.trip = undefined;
    if (batch.trip && this.probe.isUsed) this.transport.send(stringify(batch));
  }

  beginTest(title: string): void {
    this.tests.begin(title);
  }

  endTest(): void {
    this.tests.end();
  }

  private send(thorough: boolean): void {
    const { probe, orphans } = this;
    this.orphans = [];
    // The store may have dropped the handler in a way that only a collection shows.
    if (orphans.some(({ isEnded }) => !isEnded)) this.transport.send(COLLECT_REQUEST);
    probe.guard(() => this.components.sweep());
    probe.flush({ thorough });
  }
}

export function startInjected(users: Catalogue): void {
  const send = Reflect.get(globalThis, BINDING) as ((line: string) => void) | undefined;
  if (!send || CONTROL in globalThis) return;
  Reflect.deleteProperty(globalThis, BINDING);
  hide(PLUGIN_MARKS, IDLE_MARKS);
  const transport = new BindingTransport(send);
  try {
    hide(CONTROL, new InjectedAgent(transport, withBuiltIn(users)));
  } catch (error) {
    transport.fail(String((error as Error).stack));
  }
}
