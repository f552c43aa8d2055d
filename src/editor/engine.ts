import { join } from 'node:path';
import * as vscode from 'vscode';
import { Caller } from '../threads/calls';
import type { EngineMethods, EngineNews } from './engine-worker';
import { Positions } from './positions';
import type { Snapshot } from '../view/snapshot';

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
    this.changed.fire(news.snapshot);
  }
}
