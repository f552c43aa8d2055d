import { clipName } from '../../../../instrumentation/protocol/clip';
import type { Intake } from '../../../transport/intake';
import { UserError } from '../../../errors/user-error';
import { baseName } from '../../../source/location';
import { checkSdk } from '../version';
import { Guard } from './guard';
import { IsolateWatcher, type Access } from './isolate';
import { UnsupportedSdk } from './reader';
import { ServiceError, VmService, type Isolate, type VmEvent } from './service';

/**
 * Setting up takes a tenth of a second, so later isolates start at once, and are looked at only if
 * they last.
 */
const ISOLATES_FROM_START = 8;
const LASTING_MS = 1000;
const LATE_ISOLATES = `The Dart program started over ${ISOLATES_FROM_START} isolates, and the later ones were not watched in their first second. Run a smaller part of it.`;

const ALWAYS_UNSEEN = [
  'Events are counted only for a subscription that is under suspicion, and an operator such as map has no line of its own.',
  'A stalled wait is proven only when the program runs out of work.',
];
const BETWEEN_LOOKS =
  'Where streams are made very fast, those that end between two looks at the heap are not counted.';
const BEFORE_ATTACH =
  'What was made before Streamscope attached has no stack. It is placed by its handler, and its age counts from the attach.';
const WITHOUT_STOPS = [
  'The program is never stopped, so nothing has a stack. A subscription is placed by its handler, and a controller by its onListen.',
  'Uncaught errors, waits such as first and await for, and subscriptions that end between two looks at the heap are not seen.',
  'A disposal is seen only for a Flutter State, and for an owner with a flag such as _disposed.',
];

/** Watches every isolate of one Dart VM. */
export class DartVm {
  private readonly watchers = new Map<string, Promise<IsolateWatcher | undefined>>();
  private readonly pauses = new Set<Promise<void>>();
  private started = 0;
  private isDetaching = false;

  private constructor(
    private readonly service: VmService,
    private readonly intake: Intake,
    private readonly access: Access,
    private readonly vm: { version: string; pid: number },
  ) {}

  /** Resolves when the program has ended, or after `detach`. */
  get ended(): Promise<void> {
    return this.service.closed.then(() => this.stopWatchers());
  }

  get hasRun(): boolean {
    return this.started > 0;
  }

  static async watch(uri: string, intake: Intake, access: Access): Promise<DartVm> {
    const service = await VmService.connect(uri);
    try {
      const about = await service
        .call<{ version: string; pid: number }>('getVM')
        .catch(() => Promise.reject(new UserError('What answers at that URI is not a Dart VM.')));
      checkSdk(about.version);
      // A VM that we start has had its guard from before its start.
      const guard = access.mayStop && !access.isOurs ? new Guard({ uri }) : undefined;
      void service.closed.then(() => guard?.dismiss());
      const vm = new DartVm(service, intake, { ...access, guard }, about);
      service.onEvent = (event): void => vm.onEvent(event);
      await Promise.all(
        ['Isolate', 'Debug'].map((streamId) => service.call('streamListen', { streamId })),
      );
      void vm.ended;
      for (const isolate of await service.isolates()) {
        if (isolate.runnable)
          vm.onEvent({
            kind: isolate.pauseEvent.kind === 'PauseStart' ? 'PauseStart' : 'IsolateRunnable',
            isolate,
          });
      }
      return vm;
    } catch (error) {
      service.close();
      throw error;
    }
  }

  /** Leaves the program running, with no breakpoint of ours. */
  async detach(): Promise<void> {
    this.isDetaching = true;
    const watchers = await Promise.all(this.watchers.values());
    await Promise.all(watchers.map((watcher) => watcher?.poll()));
    await this.stopWatchers();
    // A breakpoint may have been hit just before it was removed.
    await this.service.call('getVM').catch(() => undefined);
    await Promise.all(this.pauses);
    this.service.close();
  }

  private async stopWatchers(): Promise<void> {
    await Promise.all([...this.watchers.values()].map(async (watcher) => (await watcher)?.stop()));
  }

  private onEvent({ kind, isolate, pauseBreakpoints = [] }: VmEvent): void {
    if (!isolate || isolate.isSystemIsolate) return;
    const { id } = isolate;
    const { isOurs } = this.access;
    const resume = (): Promise<unknown> => this.service.call('resume', { isolateId: id });
    const handle = async (): Promise<unknown> => {
      if (kind === (isOurs ? 'PauseStart' : 'IsolateRunnable') || kind === 'PauseStart')
        return this.adopt(id, resume);
      if (kind === 'IsolateExit') return this.forget(id);
      return /^Pause|^Resume/.test(kind) ? onPauseOrResume() : undefined;
    };
    const onPauseOrResume = async (): Promise<unknown> => {
      const watcher = await this.watchers.get(id);
      if (kind === 'PauseBreakpoint' && (await watcher?.onBreakpoint(pauseBreakpoints)))
        return undefined;
      if (kind === 'PauseExit' && watcher)
        await watcher.poll(
          (await this.service.call<Isolate>('getIsolate', { isolateId: id })).error
            ? 'crashed'
            : 'drained',
        );
      // With the service on, a call of `debugger()` stops a program that would otherwise go on.
      const isOursToEnd =
        isOurs || (this.isDetaching && this.access.mayStop && pauseBreakpoints.length > 0);
      return isOursToEnd && kind.startsWith('Pause')
        ? resume()
        : watcher?.hold(kind.startsWith('Pause'));
    };
    const handled: Promise<void> = handle()
      .then(
        () => undefined,
        (error: unknown) => {
          if (!(error instanceof ServiceError))
            this.access.addGap(`A Dart isolate could not be read: ${(error as Error).message}`);
        },
      )
      .finally(() => this.pauses.delete(handled));
    this.pauses.add(handled);
  }

  private async forget(id: string): Promise<void> {
    const watcher = await this.watchers.get(id);
    this.watchers.delete(id);
    await watcher?.stop();
  }

  private async adopt(id: string, resume: () => Promise<unknown>): Promise<void> {
    if (this.watchers.has(id) || this.isDetaching) return;
    const { isOurs } = this.access;
    const isLate = isOurs && ++this.started > ISOLATES_FROM_START;
    if (isLate) {
      this.access.addGap(LATE_ISOLATES);
      this.watchers.set(id, Promise.resolve(undefined));
      setTimeout(
        () =>
          this.watchers.has(id) &&
          this.watchers.set(id, this.start(id, { ...this.access, isOurs: false })),
        LASTING_MS,
      ).unref();
    } else {
      await this.watchers.set(id, this.start(id, this.access)).get(id);
    }
    if (isOurs) await resume();
  }

  private async start(isolateId: string, access: Access): Promise<IsolateWatcher | undefined> {
    try {
      const isolate = await this.service.call<Isolate>('getIsolate', { isolateId });
      const script = baseName(decodeURIComponent(isolate.rootLib?.uri ?? 'dart'));
      const withStops = access.isOurs ? [BETWEEN_LOOKS] : [BEFORE_ATTACH, BETWEEN_LOOKS];
      const blindSpots = [...(access.mayStop ? withStops : WITHOUT_STOPS), ...ALWAYS_UNSEEN];
      const info = {
        runtime: 'dart' as const,
        name: clipName(isolate.name === 'main' ? script : `${script} (${isolate.name})`),
        pid: this.vm.pid,
        blindSpots,
      };
      return await IsolateWatcher.start(
        this.service,
        isolate,
        () => this.intake.open(info),
        access,
      );
    } catch (error) {
      const { message } = error as Error;
      if (error instanceof UnsupportedSdk)
        this.access.addGap(
          `Dart ${this.vm.version.split(' ')[0]} is not supported: its dart:async is not laid out as expected. The program runs unwatched.`,
        );
      else if (!/has gone|[cC]ollected/.test(message))
        this.access.addGap(
          `A Dart isolate runs unwatched. Streamscope needs a debug build, in which the VM can evaluate code. The VM said: ${message}`,
        );
      return undefined;
    }
  }
}
