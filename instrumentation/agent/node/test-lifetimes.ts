import { TEST } from '../../catalogue/lifetimes';
import { RXJS } from '../../catalogue/rxjs';
import { isPlatformFile, isUserFile } from '../../protocol/files';
import type { OwnerRecord } from '../../protocol/telemetry';
import type { StackFrame } from '../probe/host';
import type { Lifetime } from '../probe/lifetimes';
import type { Probe } from '../probe/probe';
import { NO_SITE, type Site } from '../probe/sites';
import type { Tracked } from '../probe/tracked';

/** More would slow a test that measures its own speed. Past this, the usual sampling takes over. */
const STACKS_PER_TEST = 1000;
/** Deep enough to reach the loader from a few nested constructors. */
const LOADER_DEPTH = 40;
/** The module loaders of Node, jest and vitest. */
const LOADER_FILE = /^node:internal\/modules\/|[\\/]jest-runtime[\\/]|[\\/]vite-node[\\/]/;
const RXJS_OPERATOR_FILE = /[\\/]rxjs[^\\/]*[\\/].*[\\/]operators[\\/]/;

interface RunningTest {
  readonly lifetime: Lifetime;
  /** The files that began it. A plain script runs its tests while it is still being loaded. */
  readonly files: ReadonlySet<string>;
}

/** Some loaders wrap a module so that only their own frame, just below it, gives it away. */
function isModuleBody(
  { file, isTopLevel }: StackFrame,
  index: number,
  frames: StackFrame[],
): boolean {
  if (isTopLevel) return !isPlatformFile(file);
  return isUserFile(file) && LOADER_FILE.test(frames[index + 1]?.file ?? '');
}

/** Whether the user's code made it itself: not through a dependency, and not at a module's top. */
function isUsersOwn({ site: { record } }: Tracked): boolean {
  return record !== undefined && !record.indirect && !record.topLevel;
}

/** If `share` was imported before the agent started, only its frames give its connection away. */
function isUnnamedShare({ reader, site }: Tracked): boolean {
  if (reader.api.id !== RXJS.id) return false;
  return site.through.some(({ file }) => RXJS_OPERATOR_FILE.test(file));
}

function isBackground({ reader, target }: Tracked): boolean {
  return target !== undefined && reader.isBackground?.(target as never) === true;
}

/** Gives each subscription to the innermost test that is running when it is made. */
export class TestLifetimes {
  /** Oldest first, so a subtest comes after its parent. */
  private running: RunningTest[] = [];
  private readonly offered = new WeakSet<Tracked>();
  /** By site, to save a deep stack for each subscription. */
  private readonly loadingModules = new Map<number, string | undefined>();
  /** For each site, in the order of their ids, whether it was first seen while a test ran. */
  private readonly sitesOfTests: boolean[] = [];

  constructor(private readonly probe: Probe) {
    probe.lifetimes.providers.push((tracked) => this.ownerOf(tracked));
    probe.sampler.beExhaustiveFor(STACKS_PER_TEST);
  }

  /** `ageMs` is for a test that the runner has begun already. */
  begin(name: string, ageMs: number): Lifetime {
    // Records keep whole milliseconds, so a fresh one tells the test's sources from earlier ones.
    const { host, lifetimes, sampler } = this.probe;
    const before = Math.round(host.now());
    while (Math.round(host.now()) === before);

    this.noteSites();
    sampler.beExhaustiveFor(STACKS_PER_TEST);
    const lifetime = lifetimes.begin(TEST, name);
    lifetime.record.beganAt = Math.max(0, host.now() - ageMs);
    const files = host.stack(this.begin, LOADER_DEPTH).map(({ file }) => file);
    this.running.push({ lifetime, files: new Set(files) });
    return lifetime;
  }

  /** What is made from now on is not this test's. Returns the record of it as an ended owner. */
  stop(lifetime: Lifetime): OwnerRecord {
    this.noteSites();
    this.holdConnections(lifetime);
    for (const tracked of lifetime.subscriptions) {
      if (isBackground(tracked)) this.probe.lifetimes.disown(lifetime, tracked);
    }
    // The next test file may be loaded now.
    this.probe.sampler.beExhaustiveFor(STACKS_PER_TEST);
    this.running = this.running.filter((test) => test.lifetime !== lifetime);
    const disposal = { time: this.probe.host.now(), method: '', site: NO_SITE.id };
    return { ...lifetime.record, disposal };
  }

  /** Tells a collector, if there is one, so that the leak shows in the editor too. */
  end(lifetime: Lifetime): void {
    this.probe.lifetimes.end(lifetime, '', () => NO_SITE);
    // A runner may kill its worker as soon as the file has ended.
    this.probe.flush({ thorough: true });
  }

  private ownerOf(tracked: Tracked): Lifetime | undefined {
    this.offered.add(tracked);
    this.noteFirstUse(tracked);
    const test = this.running.at(-1);
    if (!test || !isUsersOwn(tracked) || isUnnamedShare(tracked)) return undefined;
    // Whether a chain of timeouts ends shows only with time, so a verdict on it would be flaky.
    if (tracked.reader.api.traits.includes('renews-itself')) return undefined;
    // What a module sets up as it loads is not the doing of the test that first imports it.
    const module = this.loadingModuleAt(tracked.site);
    return module === undefined || test.files.has(module) ? test.lifetime : undefined;
  }

  /** Where a source's making cannot be seen, its first use tells later tests that it is older. */
  private noteFirstUse({ reader, source }: Tracked): void {
    const { streams } = this.probe;
    if (reader.api.traits.includes('births-seen')) return;
    if (source && !streams.birthOf(source)) streams.born(source, NO_SITE);
  }

  /** The file of the innermost module that is being loaded, if there is one. */
  private loadingModuleAt({ id }: Site): string | undefined {
    if (this.loadingModules.has(id)) return this.loadingModules.get(id);
    const frames = this.probe.host.stack(this.loadingModuleAt, LOADER_DEPTH);
    const topFrame = frames.find(isModuleBody);
    this.loadingModules.set(id, topFrame?.file);
    return topFrame?.file;
  }

  private noteSites(): void {
    const { sitesOfTests, running } = this;
    while (sitesOfTests.length < this.probe.sites.lastId) sitesOfTests.push(running.length > 0);
  }

  /**
   * No provider is asked about what an operator such as `shareReplay` subscribes to for itself.
   * That is the test's if a test applied the operator, and not if it only used a lasting cache.
   */
  private holdConnections(lifetime: Lifetime): void {
    const { beganAt = 0 } = lifetime.record;
    for (const tracked of this.probe.subscriptions.recent()) {
      if (tracked.madeAt < beganAt || this.offered.has(tracked)) continue;
      this.offered.add(tracked);
      const isAppliedByTest = this.sitesOfTests[tracked.site.id - 1];
      if (isAppliedByTest && isUsersOwn(tracked)) this.probe.lifetimes.hold(lifetime, tracked);
    }
  }
}
