import { ADDRESS_VARIABLE, PAGE_ADDRESS_VARIABLE, TOKEN_VARIABLE } from '../../instrumentation/protocol/constants';
import { judge, merge, type Finding, type Verdict } from '../findings/verdict';
import type { ModelEvent } from '../model/events';
import { Model, totalsOf, type Totals } from '../model/model';
import type { Program } from '../model/program';
import { programView } from '../view/program-view';
import type { ProgramView, Snapshot } from '../view/snapshot';
import { Intake } from './intake';
import { servePages, type PageServer } from './page-server';
import { serveSocket, type SocketServer } from './socket-server';

/** The views follow this often, or less if drawing them up would take over a third of the time. */
const PUBLISH_MS = 120;
/** A client that keeps being refused is not reported without end. */
const MAX_PROBLEMS = 20;

interface Judged {
  readonly verdict: Verdict;
  view?: ProgramView;
}

/** One run: the collector, the model and the verdicts. The editor, the command and the browser share it. */
export class Session {
  readonly model = new Model();
  readonly intake = new Intake((event) => this.apply(event), (message) => this.addProblem(message));
  onProblem: ((message: string) => void) | undefined;
  private readonly problems: string[] = [];
  private readonly judged = new Map<Program, Judged>();
  private readonly viewers = new Set<(snapshot: Snapshot) => void>();
  private socket: SocketServer | undefined;
  private pages: PageServer | undefined;
  private timer: NodeJS.Timeout | undefined;
  private publishCost = 0;

  /** Starts the collector. Returns the variables that lead a program's agent to it. */
  async listen(): Promise<Record<string, string>> {
    this.socket = await serveSocket(this.intake);
    this.pages = await servePages(this.intake, this.socket.token);
    return { [ADDRESS_VARIABLE]: this.socket.address, [PAGE_ADDRESS_VARIABLE]: this.pages.address, [TOKEN_VARIABLE]: this.socket.token };
  }

  apply(event: ModelEvent): void {
    this.model.apply(event);
    this.judged.delete(this.model.programs.get(event.program) as Program);
    this.changed();
  }

  addProblem(message: string): void {
    if (this.problems.includes(message) || this.problems.length >= MAX_PROBLEMS) return;
    this.problems.push(message);
    this.onProblem?.(message);
    this.changed();
  }

  /** Drops the programs that have ended, with their findings. */
  clearEnded(): void {
    for (const program of this.model.programs.values()) {
      if (program.isConnected) continue;
      this.model.programs.delete(program.id);
      this.judged.delete(program);
    }
    this.problems.length = 0;
    this.changed();
  }

  findings(): Finding[] {
    return merge([...this.model.programs.values()].map((program) => this.judge(program).verdict));
  }

  totals(): Totals {
    return totalsOf(this.model.programs.values());
  }

  snapshot(): Snapshot {
    const programs = [...this.model.programs.values()].map((program) => {
      const judged = this.judge(program);
      return (judged.view ??= programView(program, judged.verdict));
    });
    return { programs, findings: this.findings(), problems: [...this.problems] };
  }

  /** Calls `viewer` now, and after changes, until the returned function is called. */
  watch(viewer: (snapshot: Snapshot) => void): () => void {
    this.viewers.add(viewer);
    viewer(this.snapshot());
    return () => void this.viewers.delete(viewer);
  }

  /** Waits for what ended programs have already sent. */
  async drain(): Promise<void> {
    await this.socket?.drain();
  }

  stopListening(): void {
    this.socket?.close();
    this.pages?.close();
    this.socket = this.pages = undefined;
  }

  private judge(program: Program): Judged {
    let judged = this.judged.get(program);
    if (!judged) this.judged.set(program, judged = { verdict: judge(program) });
    return judged;
  }

  private changed(): void {
    if (this.timer || this.viewers.size === 0) return;
    this.timer = setTimeout(() => {
      const started = performance.now();
      const snapshot = this.snapshot();
      for (const viewer of this.viewers) viewer(snapshot);
      this.publishCost = performance.now() - started;
      this.timer = undefined;
    }, Math.max(PUBLISH_MS, this.publishCost * 2)).unref();
  }
}
