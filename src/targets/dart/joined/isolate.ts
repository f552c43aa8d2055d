import { setTimeout as sleep } from 'node:timers/promises';
import { forDartAgent } from '../../../../instrumentation/catalogue';
import { describeApi, describeLifetime } from '../../../../instrumentation/catalogue/descriptions';
import type { Catalogue } from '../../../../instrumentation/catalogue/entries';
import { clipName } from '../../../../instrumentation/protocol/clip';
import type { Batch, Exit } from '../../../../instrumentation/protocol/telemetry';
import { getOrAdd } from '../../../groups';
import { baseName } from '../../../source/location';
import type { Channel } from '../../../transport/intake';
import type { Collector } from '../../target';
import { Backlogs } from './backlogs';
import { Errors, relayedError, type ErrorSighting } from './errors';
import { Framework } from './framework';
import { Handlers } from './handlers';
import { Heap } from './heap';
import { Ledger } from './ledger';
import { Look } from './look';
import { Loops } from './loops';
import { Objects } from './objects';
import { Relays } from './relays';
import { ServiceError, type Instance, type Isolate, type VmEvent, type VmService } from './service';
import { Sites } from './sites';
import { Snapshots } from './snapshot';
import { surveyOf, type Survey } from './survey';
import {
  acquiresIn,
  cutWalkGap,
  refusedCodeGap,
  unplacedErrorGap,
  Unseen,
  UNSEEN_END_GAP,
} from './unseen';

const REST_MS = 150;
/** This many looks in a row take longer than any hot reload. */
const MAX_FAILURES = 400;
/** How many ids one look can hold, and how many are kept between looks. */
const LOOK_IDS = 1 << 18;
const LASTING_IDS = 1 << 12;

const BLIND_SPOTS = [
  'Nothing has a stack. A subscription is placed by its handler, and its age counts from when it was first seen.',
  'Subscriptions that end between two looks are not seen, and nor are sources that only a local variable holds.',
  'A disposal is seen where Flutter announces it, or where the teardown changes a field.',
];

/** What the watchers of one VM share. */
export interface Shared {
  /** Relays may be put before the handlers of its subscriptions. */
  readonly mayRelay: boolean;
  /** Whether a tool such as `flutter run` compiles expressions, so that evaluating stops nothing. */
  hasCompiler: boolean;
  readonly sitesByGroup: Map<string | undefined, Set<Sites>>;
}

/** The ids of each are in a zone of their own. */
interface Zones {
  readonly look: Objects;
  readonly backlogs: Objects;
  readonly injected: Objects;
}

/** `last` also reads which functions have run in every file. `check` also walks the heap. */
type Depth = 'usual' | 'last' | 'check';

/** Watches one isolate, as one program. */
export class IsolateWatcher {
  /** Its `main` has ended, and the VM waits for a debugger. */
  isAtExit = false;
  private readonly sites: Sites;
  private readonly ledger: Ledger;
  private readonly unseen: Unseen;
  private readonly backlogs: Backlogs;
  private readonly loops = new Loops();
  private readonly errors = new Errors();
  private injected: { framework?: Framework | undefined; relays?: Relays | undefined } | undefined;
  private looking: Promise<void> = Promise.resolve();
  private failures = 0;
  private needsReload = false;
  private isStopped = false;
  /** An error has come since the last look. */
  private hasJustFailed = false;
  /** The clock stands still while a debugger holds the program. */
  private time = 0;
  private tickedAt = performance.now();

  private constructor(
    private readonly channel: Channel,
    private readonly zones: Zones,
    private readonly catalogue: Catalogue,
    private readonly shared: Shared,
    private survey: Survey,
  ) {
    this.sites = new Sites(survey.code.outlines);
    this.ledger = new Ledger(this.sites);
    const sitesOfGroup = getOrAdd(shared.sitesByGroup, this.group, () => new Set());
    this.unseen = new Unseen(sitesOfGroup.add(this.sites), acquiresIn(catalogue));
    this.backlogs = new Backlogs(zones.backlogs);
  }

  static async start(
    service: VmService,
    { isolateId, pid }: { isolateId: string; pid: number },
    collector: Collector,
    shared: Shared,
  ): Promise<IsolateWatcher> {
    const create = (): Objects => new Objects(service, isolateId);
    const zones = { look: create(), backlogs: create(), injected: create() };
    // This comes first, since asking for a zone of an isolate that has ended crashes the VM's
    // service.
    const isolate = await zones.look.call<Isolate>('getIsolate');
    await zones.look.open(LOOK_IDS);
    await zones.backlogs.open(LASTING_IDS);
    await zones.injected.open(LASTING_IDS);
    const catalogue = forDartAgent(collector.catalogue);
    const survey = await surveyOf(zones.look, catalogue);
    const script = baseName(decodeURIComponent(isolate.rootLib?.uri ?? 'dart'));
    const name = clipName(isolate.name === 'main' ? script : `${script} (${isolate.name})`);
    const channel: Channel = collector.intake.open(
      { runtime: 'dart', name, pid, blindSpots: BLIND_SPOTS },
      undefined,
      (file) => watcher.snapshot(new Snapshots(service, isolateId), file),
    );
    channel.batch({
      type: 'batch',
      time: 0,
      apis: catalogue.apis.map(describeApi),
      lifetimeKinds: catalogue.lifetimes.map(describeLifetime),
    });
    const watcher = new IsolateWatcher(channel, zones, catalogue, shared, survey);
    return watcher;
  }

  get group(): string | undefined {
    return this.survey.code.isolate.isolateGroupId;
  }

  /** Looks again and again, until it is stopped or the isolate has ended. */
  async run(): Promise<void> {
    while (!this.isStopped && !this.isAtExit) {
      await this.look('usual');
      await sleep(REST_MS);
    }
  }

  onReload(): void {
    this.needsReload = true;
  }

  onRelayedError(data: unknown): void {
    const error = relayedError(this.survey.code, data);
    if (!error) return;
    this.hasJustFailed = true;
    this.reportError(error);
  }

  /** The program has gone, and no last look could be taken. */
  onLost(): void {
    // A VM that holds a program at its exit would have shown an error, and a Flutter app has no end
    // of its own. So each of those was stopped from outside.
    const wasStopped = this.survey.code.isolate.pauseOnExit === true || this.shared.hasCompiler;
    const isExplained = wasStopped || this.hasJustFailed;
    if (!isExplained) this.send({ gaps: [UNSEEN_END_GAP] });
    this.stop();
  }

  walkMs(): Promise<number> {
    return Heap.walkMs(this.zones.look);
  }

  /** Walks the heap, which stops the program. */
  check(): Promise<void> {
    return this.look('check');
  }

  /** Takes a last look, and takes out what was put into the program. */
  async leave(): Promise<void> {
    if (!this.isAtExit) await this.look('last');
    this.stop();
    await this.looking;
    await Promise.allSettled([this.injected?.framework?.remove(), this.injected?.relays?.remove()]);
  }

  stop(problem?: string): void {
    this.isStopped = true;
    this.channel.end(problem);
  }

  /** It takes its turn between two looks, since a look holds what it reads. */
  private snapshot(snapshots: Snapshots, file: string): Promise<string | undefined> {
    const taking = this.looking.then(() =>
      snapshots.write(file, this.ledger.ids, Math.round(this.time)),
    );
    this.looking = Promise.allSettled([taking]).then(() => undefined);
    return taking;
  }

  private look(depth: Depth): Promise<void> {
    this.looking = this.looking
      .then(() => (this.isStopped ? undefined : this.lookAndReport(depth)))
      .catch((error: Error) => {
        // The VM refuses calls during a hot reload, and the end of an isolate is announced.
        this.failures++;
        if (error instanceof ServiceError && this.failures < MAX_FAILURES) return;
        this.stop(`Streamscope stopped watching it. The program was not affected. ${error.stack}`);
      });
    return this.looking;
  }

  private send(batch: Partial<Batch>): void {
    if (!this.isStopped)
      this.channel.batch({ type: 'batch', time: Math.round(this.time), ...batch });
  }

  private async lookAndReport(depth: Depth): Promise<void> {
    const { zones, ledger, backlogs, unseen } = this;
    const objects = zones.look;
    if (this.needsReload) await this.reload();
    const { code, calls, coverage, owners } = this.survey;
    const pause = await objects.call<VmEvent>('getIsolatePauseEvent');
    this.hasJustFailed = false;
    this.advanceClock(pause);
    const isAtExit = pause.kind === 'PauseExit';
    if (depth === 'check' || this.shared.hasCompiler) await this.inject();
    await (depth === 'usual' && !isAtExit ? calls.updateNextFiles() : calls.updateAll(isAtExit));

    const { framework, relays } = this.injected ?? {};
    const handlers = new Handlers(objects, code, owners, framework);
    const heap = depth === 'check' ? new Heap(objects, code, handlers) : undefined;
    const look = new Look({ objects, code, calls, owners, handlers, backlogs, relays, heap });
    const readMounted = async (): Promise<Instance[] | undefined> => framework?.mountedStates(code);
    const mounted = await readMounted();
    await look.fromRoots(mounted ?? []);
    if (heap) await this.lookInHeap(look, heap);
    if (mounted) await this.loops.findOwners(code, look.found.subscriptions, mounted, readMounted);
    const error = await this.errors.at(pause, objects, code);
    // This fails if the isolate has ended meanwhile, so that half a look is never reported.
    await objects.release();

    const ending: Exit = error ? 'crashed' : 'drained';
    const exit = isAtExit ? ending : undefined;
    const batch = ledger.batch(look.found, Math.round(this.time), depth === 'check');
    this.send({ ...batch, gaps: unseen.gaps(calls, coverage, look.found, exit === 'drained') });
    if (error) this.reportError(error);
    if (exit) this.send({ exit });
    this.isAtExit = isAtExit;
    this.failures = 0;
    await backlogs.endLook();
  }

  private async reload(): Promise<void> {
    this.survey = await surveyOf(this.zones.look, this.catalogue, this.survey);
    this.needsReload = false;
    this.sites.reload(this.survey.code.outlines);
  }

  private advanceClock({ kind }: VmEvent): void {
    const now = performance.now();
    if (!kind.startsWith('Pause')) this.time += now - this.tickedAt;
    this.tickedAt = now;
  }

  private async lookInHeap(look: Look, heap: Heap): Promise<void> {
    const { calls, coverage } = this.survey;
    const rooted = new Set(look.visited);
    await look.fromHeap(await heap.sources());
    const suspects = look.found.subscriptions.filter(
      ({ owner }) =>
        owner?.unseenTeardown &&
        coverage.mayHaveRun(owner.unseenTeardown.body) &&
        !rooted.has(owner.identity),
    );
    const verdicts = await heap.findDropped(suspects);
    for (const [identity, isDropped] of verdicts) {
      if (isDropped) this.ledger.dropped.add(identity);
    }
    this.unseen.noteCheck(calls, verdicts.keys());
    this.send({ gaps: [cutWalkGap(heap.isCut)] });
  }

  /** It is tried once, since a second try could stop the program again. */
  private async inject(): Promise<void> {
    if (this.injected) return;
    this.injected = {};
    const args = [this.zones.look, this.zones.injected, this.survey.code] as const;
    try {
      this.injected.framework = await Framework.install(...args);
      if (this.shared.mayRelay) this.injected.relays = await Relays.install(...args);
    } catch (error) {
      if (!(error instanceof ServiceError)) throw error;
      this.send({ gaps: [refusedCodeGap(error.message)] });
    }
  }

  private reportError(sighting: ErrorSighting): void {
    if (!this.errors.isNew(sighting)) return;
    if (sighting.way !== 'unknown') {
      return this.send({ errors: [this.ledger.errorRecord(sighting, Math.round(this.time))] });
    }
    this.send({ gaps: [unplacedErrorGap(sighting.error)] });
  }
}
