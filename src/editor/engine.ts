import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import * as vscode from 'vscode';
import { Caller } from '../threads/calls';
import type { EngineMethods, EngineNews } from './engine-worker';
import { Positions } from './positions';
import type { Snapshot } from '../view/snapshot';

/** After showing a snapshot, the window rests for as long as that took, up to this. */
const MAX_REST_MS = 2000;

/** The editor's handle on a session. Its thread starts at the first use, to keep activation fast. */
export class Engine implements vscode.Disposable {
  snapshot: Snapshot = { programs: [], findings: [], gaps: [], problems: [] };
  readonly positions = new Positions();
  private readonly changed = new vscode.EventEmitter<Snapshot>();
  readonly onDidChange = this.changed.event;
  private readonly worker = new Caller<EngineMethods, EngineNews>(
    join(__dirname, 'engine.cjs'),
    (error) => this.crashed(error),
    (news) => this.receive(news),
  );
  readonly call = this.worker.call.bind(this.worker) as Caller<EngineMethods>['call'];
  private isAnnouncing = false;

  constructor(private readonly log: vscode.LogOutputChannel) {}

  /** After a save, a program that its parent starts again is a new run, and no sibling. */
  noteSave(): void {
    if (this.worker.isStarted) this.call('noteSave').catch((error) => this.log.error(error));
  }

  async dispose(): Promise<void> {
    if (this.worker.isStarted) await this.call('stop').finally(() => this.worker.terminate());
    this.changed.dispose();
  }

  private crashed(error: Error): void {
    this.log.error(error);
    void vscode.window.showErrorMessage(
      'Streamscope stopped watching because of an internal error. See its output. It starts again with the next run.',
    );
  }

  private receive(news: EngineNews): void {
    if (news.type === 'problem') return this.log.warn(news.message);
    this.snapshot = news.snapshot;
    this.positions.remember(news.snapshot);
    if (!this.isAnnouncing) this.announce().catch((error) => this.log.error(error));
  }

  /**
   * Skips the snapshots that come while the window is busy with one. On a busy machine they would
   * queue up there, and squiggles and quick fixes would wait behind them.
   */
  private async announce(): Promise<void> {
    this.isAnnouncing = true;
    try {
      let announced: Snapshot | undefined;
      while (announced !== this.snapshot) {
        announced = this.snapshot;
        const start = performance.now();
        this.changed.fire(announced);
        // The window answers in order, so by then it has taken all that the listeners have sent.
        await vscode.commands.executeCommand('noop');
        await sleep(Math.min(performance.now() - start, MAX_REST_MS));
      }
    } finally {
      this.isAnnouncing = false;
    }
  }
}
