import { join } from 'node:path';
import { Worker } from 'node:worker_threads';
import * as vscode from 'vscode';
import type { EngineMethods, FromEngine, ToEngine } from '../collect/engine-worker';
import { withAgent } from '../collect/environment';
import type { Snapshot } from '../view/snapshot';

type Result<M extends keyof EngineMethods> = Awaited<ReturnType<EngineMethods[M]>>;

/** The editor's handle on a session. Its thread starts at the first use, so activation costs nothing. */
export class Engine implements vscode.Disposable {
  snapshot: Snapshot = { programs: [], findings: [], problems: [] };
  private readonly changed = new vscode.EventEmitter<Snapshot>();
  readonly onDidChange = this.changed.event;
  private worker: Worker | undefined;
  private collector: Promise<Record<string, string>> | undefined;
  private readonly calls = new Map<number, { resolve: (value: never) => void; reject: (error: Error) => void }>();
  private lastCall = 0;

  constructor(private readonly log: vscode.LogOutputChannel) {}

  call<M extends keyof EngineMethods>(method: M, ...args: Parameters<EngineMethods[M]>): Promise<Result<M>> {
    return new Promise((resolve, reject) => {
      const id = ++this.lastCall;
      this.calls.set(id, { resolve, reject });
      (this.worker ??= this.start()).postMessage({ id, method, args } satisfies ToEngine);
    });
  }

  /** What to add to a new program's environment, given the `NODE_OPTIONS` that it would have had. Ended programs make way for it. */
  async prepareRun(nodeOptions: string | null | undefined): Promise<Record<string, string>> {
    const collector = await (this.collector ??= this.call('listen'));
    await this.call('clearEnded');
    return { ...collector, NODE_OPTIONS: withAgent(nodeOptions, join(__dirname, 'streamscope-register.cjs')) };
  }

  async dispose(): Promise<void> {
    const { worker } = this;
    if (worker) await this.call('stop').finally(() => worker.terminate());
    this.changed.dispose();
  }

  private start(): Worker {
    return new Worker(join(__dirname, 'engine.cjs'))
      .on('message', (message: FromEngine) => this.receive(message))
      .on('error', (error) => {
        this.log.error(error);
        void vscode.window.showErrorMessage('Streamscope stopped watching because of an internal error. See its output. It starts again with the next run.');
        for (const { reject } of this.calls.values()) reject(error);
        this.calls.clear();
        this.worker = this.collector = undefined;
      });
  }

  private receive(message: FromEngine): void {
    if (message.type === 'snapshot') return this.changed.fire(this.snapshot = message.snapshot);
    if (message.type === 'problem') return this.log.warn(message.message);
    const call = this.calls.get(message.id);
    this.calls.delete(message.id);
    if (message.type === 'result') call?.resolve(message.value as never);
    else call?.reject(new Error(message.message));
  }
}
