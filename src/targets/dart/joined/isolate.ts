import { setTimeout as sleep } from 'node:timers/promises';
import { forDartAgent } from '../../../../instrumentation/catalogue';
import { describeApi, describeLifetime } from '../../../../instrumentation/catalogue/descriptions';
import { clipName } from '../../../../instrumentation/protocol/clip';
import { baseName } from '../../../source/location';
import type { Channel } from '../../../transport/intake';
import type { Collector } from '../../target';
import { Backlogs } from './backlogs';
import { Code } from './code';
import { Handlers } from './handlers';
import { Heap } from './heap';
import { Ledger } from './ledger';
import { Look } from './look';
import { Objects } from './objects';
import { ServiceError, type VmEvent, type VmService } from './service';

const REST_MS = 150;
/** This many looks in a row take longer than any hot reload. */
const MAX_FAILURES = 400;
/** How many ids one look can hold, and how many the counts of queues keep between looks. */
const LOOK_IDS = 1 << 18;
const BACKLOG_IDS = 1 << 12;

const JOINED_GAP =
  'A joined Dart program is seen only in part: the sources that its static variables lead to, its timers and its observers. ' +
  'To look further, run "Streamscope: Check Dart Heap Now" or attach with --check-heap. To see everything, start it with "streamscope run".';
const CUT_WALK_GAP =
  'The check of the Dart heap could not read every source, disposed state and loop. Mend what was found, and check again.';

const BLIND_SPOTS = [
  'Nothing has a stack. A subscription is placed by its handler, and its age counts from when it was first seen.',
  'Events, uncaught errors, stalls, and subscriptions that end between two looks are not seen.',
  'A disposal is seen only for a Flutter State, a bloc, and an owner with a flag such as _disposed.',
];

/** Watches one isolate, as one program. */
export class IsolateWatcher {
  /** Its `main` has ended, and the VM waits for a debugger. */
  isAtExit = false;
  private readonly ledger = new Ledger();
  private readonly backlogs: Backlogs;
  private looking: Promise<void> = Promise.resolve();
  private failures = 0;
  private needsReload = false;
  private isStopped = false;
  /** The clock stands still while a debugger holds the program. */
  private time = 0;
  private tickedAt = performance.now();

  private constructor(
    private readonly channel: Channel,
    private readonly objects: Objects,
    private readonly lasting: Objects,
    private code: Code,
  ) {
    this.backlogs = new Backlogs(lasting);
  }

  static async start(
    service: VmService,
    isolateId: string,
    pid: number,
    collector: Collector,
  ): Promise<IsolateWatcher> {
    const [objects, lasting] = [new Objects(service, isolateId), new Objects(service, isolateId)];
    // This comes first, since asking for a zone of an isolate that has ended crashes the VM's
    // service.
    const code = await Code.of(objects);
    await objects.open(LOOK_IDS);
    await lasting.open(BACKLOG_IDS);
    const script = baseName(decodeURIComponent(code.isolate.rootLib?.uri ?? 'dart'));
    const name = code.isolate.name === 'main' ? script : `${script} (${code.isolate.name})`;
    const channel = collector.intake.open({
      runtime: 'dart',
      name: clipName(name),
      pid,
      blindSpots: BLIND_SPOTS,
    });
    const { apis, lifetimes } = forDartAgent(collector.catalogue);
    channel.batch({
      type: 'batch',
      time: 0,
      apis: apis.map(describeApi),
      lifetimeKinds: lifetimes.map(describeLifetime),
      gaps: [{ key: 'joined', message: JOINED_GAP }],
    });
    return new IsolateWatcher(channel, objects, lasting, code);
  }

  get group(): string | undefined {
    return this.code.isolate.isolateGroupId;
  }

  /** Looks again and again, until it is stopped or the isolate has ended. */
  async run(): Promise<void> {
    while (!this.isStopped && !this.isAtExit) {
      await this.look(false);
      await sleep(REST_MS);
    }
  }

  onReload(): void {
    this.needsReload = true;
  }

  walkMs(): Promise<number> {
    return Heap.walkMs(this.objects);
  }

  /** With `isWalk`, it also walks the heap, which stops the program. */
  look(isWalk: boolean): Promise<void> {
    this.looking = this.looking
      .then(() => (this.isStopped ? undefined : this.lookAndReport(isWalk)))
      .catch((error: Error) => {
        // The VM refuses calls during a hot reload, and the end of an isolate is announced.
        this.failures++;
        if (error instanceof ServiceError && this.failures < MAX_FAILURES) return;
        this.stop(`Streamscope stopped watching it. The program was not affected. ${error.stack}`);
      });
    return this.looking;
  }

  stop(problem?: string): void {
    this.isStopped = true;
    this.channel.end(problem);
  }

  private async lookAndReport(isWalk: boolean): Promise<void> {
    const { objects, ledger, backlogs } = this;
    if (this.needsReload) {
      this.code = await Code.of(objects);
      this.needsReload = false;
      ledger.sites.reload();
    }
    const { kind } = await objects.call<VmEvent>('getIsolatePauseEvent');
    this.isAtExit = kind === 'PauseExit';
    const now = performance.now();
    if (!kind.startsWith('Pause')) this.time += now - this.tickedAt;
    this.tickedAt = now;

    const handlers = new Handlers(objects, this.code);
    const heap = isWalk ? new Heap(objects, this.code, handlers) : undefined;
    const look = new Look(
      { objects, handlers, backlogs, loopFacts: heap?.loopFacts.bind(heap) },
      this.code,
    );
    await look.fromStatics();
    if (heap) await look.fromHeap(await heap.sources());
    const gaps = heap && [{ key: 'cut-walk', message: heap.isCut ? CUT_WALK_GAP : '' }];
    // This fails if the isolate has ended meanwhile, so that half a look is never reported.
    await objects.release();
    this.channel.batch({ ...ledger.batch(look.found, Math.round(this.time), isWalk), gaps });
    this.failures = 0;
    await backlogs.endLook();
  }
}
