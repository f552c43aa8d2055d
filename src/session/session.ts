import * as v from 'valibot';
import {
  ADDRESS_VARIABLE,
  PAGE_ADDRESS_VARIABLE,
  TOKEN_VARIABLE,
} from '../../instrumentation/protocol/constants';
import type { Gap } from '../findings/gap';
import { merge, type Finding } from '../findings/verdict';
import type { ModelEvent } from '../model/events';
import { Model, totalsOf, type Totals } from '../model/model';
import { question, type Answers } from '../view/questions';
import type { Snapshot } from '../view/snapshot';
import { answer } from './answer';
import { resolverFor } from '../targets';
import { Intake } from '../transport/intake';
import { servePages, type PageServer } from '../transport/page-server';
import { Review } from './review';
import { serveSocket, type SocketServer } from '../transport/socket-server';

/** The views follow this often, or less if drawing them up would take over half of the time. */
const PUBLISH_MS = 120;
/** A client that keeps being refused is not reported without end. */
const MAX_PROBLEMS = 20;

/** One run: the collector, the model and the verdicts. The editor, the command and the browser share it. */
export class Session {
  readonly model = new Model();
  readonly intake = new Intake(
    (event) => this.apply(event),
    (message) => this.addProblem(message),
    resolverFor,
  );
  onProblem: ((message: string) => void) | undefined;
  /** Gets all that the model does, to record it. */
  onEvent: ((event: ModelEvent) => void) | undefined;
  isReplay = false;
  private readonly problems: string[] = [];
  private readonly ownGaps = new Set<string>();
  readonly reviews = new Map<number, Review>();
  private readonly viewers = new Set<(snapshot: Snapshot) => void>();
  private socket: SocketServer | undefined;
  private pages: PageServer | undefined;
  private timer: NodeJS.Timeout | undefined;
  private publishCost = 0;

  /** Starts the collector. Returns the variables that lead a program's agent to it. */
  async listen(): Promise<Record<string, string>> {
    this.socket = await serveSocket(this.intake);
    this.pages = await servePages(this.intake, this.socket.token);
    return {
      [ADDRESS_VARIABLE]: this.socket.address,
      [PAGE_ADDRESS_VARIABLE]: this.pages.address,
      [TOKEN_VARIABLE]: this.socket.token,
    };
  }

  apply(event: ModelEvent): void {
    this.onEvent?.(event);
    this.model.apply(event);
    const program = this.model.programs.get(event.program);
    if (program && event.type === 'start') this.reviews.set(program.id, new Review(program));
    this.reviews.get(event.program)?.changed({ isBatch: event.type === 'batch' });
    this.changed();
  }

  addProblem(message: string): void {
    if (this.problems.includes(message) || this.problems.length >= MAX_PROBLEMS) return;
    this.problems.push(message);
    this.onProblem?.(message);
    this.changed();
  }

  /** For what no program can report, such as one that was not watched. */
  addGap(message: string): void {
    this.ownGaps.add(message);
    this.changed();
  }

  gaps(): Gap[] {
    const ofPrograms = [...this.model.programs.values()].flatMap((program) =>
      [...program.gaps.values()].map(({ message, site = 0 }) => ({
        message,
        location: program.siteOf(site)?.location,
      })),
    );
    return [...[...this.ownGaps].map((message) => ({ message })), ...ofPrograms];
  }

  /** Drops the programs that have ended, with their findings. */
  clearEnded(): void {
    for (const program of this.model.programs.values()) {
      if (program.isConnected) continue;
      this.model.programs.delete(program.id);
      this.reviews.delete(program.id);
    }
    this.problems.length = 0;
    this.ownGaps.clear();
    this.changed();
  }

  findings({ mayBeOld = false } = {}): Finding[] {
    return merge([...this.reviews.values()].map((review) => review.verdict({ mayBeOld })));
  }

  /** Takes a question as a page sent it. One that is not valid has no answer. */
  async ask(given: unknown): Promise<Answers[keyof Answers] | undefined> {
    const parsed = v.safeParse(question, given);
    const review = parsed.success ? this.reviews.get(parsed.output.program) : undefined;
    return parsed.success && review ? answer(this, review, parsed.output) : undefined;
  }

  totals(): Totals {
    return totalsOf(this.model.programs.values());
  }

  snapshot(): Snapshot {
    const programs = [...this.reviews.values()].map((review) => review.draw().view);
    return {
      programs,
      findings: this.findings({ mayBeOld: true }),
      gaps: this.gaps(),
      problems: [...this.problems],
      isReplay: this.isReplay,
    };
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

  private changed(): void {
    if (this.timer || this.viewers.size === 0) return;
    this.timer = setTimeout(
      () => {
        const started = performance.now();
        const snapshot = this.snapshot();
        for (const viewer of this.viewers) viewer(snapshot);
        this.publishCost = performance.now() - started;
        this.timer = undefined;
      },
      Math.max(PUBLISH_MS, this.publishCost),
    ).unref();
  }
}
