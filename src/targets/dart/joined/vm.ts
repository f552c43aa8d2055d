import { setTimeout as sleep } from 'node:timers/promises';
import { UserError } from '../../../errors/user-error';
import { duration } from '../../../findings/units';
import type { AttachOptions, Attachment, Collector } from '../../target';
import { checkSdk } from '../version';
import { IsolateWatcher, type Shared } from './isolate';
import { ERROR_EVENT } from './relays';
import { ServiceError, VmService, type Isolate, type VmEvent } from './service';

/** Any isolate but the main one is looked at only if it lasts this long. */
const LASTING_MS = 1000;

/** A group in which an isolate has ended this recently may have another at any moment. */
const SETTLED_MS = 5000;

interface Vm {
  readonly name?: string;
  readonly version: string;
  readonly pid: number;
  readonly isolates: Isolate[];
}

async function describeVm(service: VmService): Promise<Vm> {
  const vm = await service.call<Vm>('getVM').catch(() => {
    throw new UserError('What answers at that URI is not a Dart VM.');
  });
  if (vm.name === 'ChromeDebugProxy') {
    throw new UserError(
      'That program is compiled to the web, and runs in no Dart VM. Streamscope cannot join it.',
    );
  }
  checkSdk(vm.version);
  return vm;
}

/** Watches every isolate of a Dart VM that is already running. It sets no breakpoint. */
export class DartVm implements Attachment {
  readonly ended: Promise<void>;
  private readonly watchers = new Map<string, Promise<IsolateWatcher | undefined>>();
  private readonly young = new Set<string>();
  private isDetaching = false;
  /** When an isolate last ended in each group. */
  private readonly changedAt = new Map<string | undefined, number>();

  private constructor(
    private readonly service: VmService,
    private readonly collector: Collector,
    private readonly pid: number,
    private readonly shared: Shared,
  ) {
    this.ended = service.closed.then(async () => {
      for (const watcher of await this.running()) watcher.onLost();
    });
    service.onEvent = (event): void => this.onEvent(event);
  }

  static async join(uri: string, collector: Collector, options: AttachOptions): Promise<DartVm> {
    const service = await VmService.connect(uri);
    try {
      const shared = {
        mayRelay: !options.isBesideDebugger,
        hasCompiler: false,
        sitesByGroup: new Map(),
      };
      const vm = new DartVm(service, collector, (await describeVm(service)).pid, shared);
      for (const streamId of ['Service', 'Extension', 'Isolate']) {
        await service.call('streamListen', { streamId });
      }
      const [main, ...others] = (await service.call<Vm>('getVM')).isolates.toSorted(
        (a, b) => Number(b.name === 'main') - Number(a.name === 'main'),
      );
      // An isolate that is still loading has none of the user's code, and says when it is runnable.
      const isLoaded =
        main && (await service.call<Isolate>('getIsolate', { isolateId: main.id })).runnable;
      if (isLoaded) vm.adopt(main.id);
      for (const { id } of others) vm.adoptIfLasting(id);
      await vm.running();
      return vm;
    } catch (error) {
      service.close();
      throw error;
    }
  }

  async costOfCheck(): Promise<string> {
    const walks = await Promise.all((await this.running()).map((each) => each.walkMs()));
    const longest = duration(Math.max(0, ...walks));
    const walking = `This walks the heap 3 to 15 times, and each walk stops the program for up to about ${longest}.`;
    if (this.shared.hasCompiler) return walking;
    return `${walking} The first check also stops it while the VM compiles a few functions of Streamscope's.`;
  }

  async check(): Promise<void> {
    const { isolates } = await this.service.call<Vm>('getVM');
    for (const watcher of await this.running()) {
      // A walk covers the whole group, and can crash the VM while its isolates come and go.
      const members = isolates.filter(({ isolateGroupId }) => isolateGroupId === watcher.group);
      const isSettled =
        performance.now() - (this.changedAt.get(watcher.group) ?? -Infinity) > SETTLED_MS;
      if (members.length <= 1 && isSettled) await watcher.check();
      else
        this.collector.addGap(
          'The Dart heap was not checked, because several isolates share it. Check it when only one runs.',
        );
    }
  }

  async detach(): Promise<void> {
    this.isDetaching = true;
    await Promise.all((await this.running()).map((watcher) => watcher.leave()));
    this.service.close();
  }

  private async running(): Promise<IsolateWatcher[]> {
    return (await Promise.all(this.watchers.values())).filter((each) => each !== undefined);
  }

  /** A hot restart ends one isolate, and starts another. */
  private onEvent({ kind, isolate, service, extensionKind, extensionData }: VmEvent): void {
    if (service === 'compileExpression') this.shared.hasCompiler = kind === 'ServiceRegistered';
    // A reload is of a whole group, and its event names no isolate.
    if (kind === 'IsolateReload') {
      for (const watcher of this.watchers.values()) void watcher.then((each) => each?.onReload());
    }
    if (!isolate || isolate.isSystemIsolate) return;
    const watcher = this.watchers.get(isolate.id);
    if (extensionKind === ERROR_EVENT)
      void watcher?.then((each) => each?.onRelayedError(extensionData));
    if (kind === 'IsolateRunnable') this.adoptIfLasting(isolate.id);
    if (kind === 'IsolateExit') {
      this.changedAt.set(isolate.isolateGroupId, performance.now());
      this.young.delete(isolate.id);
      this.watchers.delete(isolate.id);
      void watcher?.then((each) => (isolate.name === 'main' ? each?.onLost() : each?.stop()));
    }
  }

  /** A pause of the whole VM ages an isolate too, so its time counts from when it has answered. */
  private adoptIfLasting(id: string): void {
    this.young.add(id);
    const wait = (): Promise<void> => sleep(LASTING_MS / 2, undefined, { ref: false });
    void wait()
      .then(
        () => this.young.has(id) && this.service.call('getIsolatePauseEvent', { isolateId: id }),
      )
      .then(wait, wait)
      .then(() => this.young.delete(id) && this.adopt(id));
  }

  private adopt(id: string): void {
    if (!this.watchers.has(id) && !this.isDetaching) this.watchers.set(id, this.start(id));
  }

  private async start(id: string): Promise<IsolateWatcher | undefined> {
    try {
      const watcher = await IsolateWatcher.start(
        this.service,
        { isolateId: id, pid: this.pid },
        this.collector,
        this.shared,
      );
      void watcher.run().then(() => this.leaveIfOver());
      return watcher;
    } catch (error) {
      this.watchers.delete(id);
      const { message } = error as Error;
      const hasEnded =
        error instanceof ServiceError && /has gone|[cC]ollected|must be runnable/.test(message);
      if (!hasEnded)
        this.collector.addGap(`A Dart isolate runs unwatched. The VM said: ${message}`);
      return undefined;
    }
  }

  /** With `--observe`, a VM whose program has ended waits for ever. */
  private async leaveIfOver(): Promise<void> {
    const watchers = await this.running();
    if (watchers.length > 0 && watchers.every(({ isAtExit }) => isAtExit)) await this.detach();
  }
}
