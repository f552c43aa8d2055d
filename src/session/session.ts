import * as v from 'valibot';
import { clipText } from '../../instrumentation/protocol/clip';
import {
  ADDRESS_VARIABLE,
  PAGE_ADDRESS_VARIABLE,
  TOKEN_VARIABLE,
} from '../../instrumentation/protocol/constants';
import { distinctGaps, gapKey, type Gap } from '../findings/gap';
import { refutedGaps } from '../findings/served-pages';
import { merge, type Finding, type Verdict } from '../findings/verdict';
import { groupBy } from '../groups';
import type { ModelEvent } from '../model/events';
import { Model, totalsOf, type Totals } from '../model/model';
import type { Program } from '../model/program';
import { question, type Answers } from '../view/questions';
import type { Snapshot } from '../view/snapshot';
import { answer } from './answer';
import { resolverFor } from '../targets';
import { Intake } from '../transport/intake';
import { servePages, type PageServer } from '../transport/page-server';
import { Archive } from './archive';
import { Publisher, type Viewer } from './publisher';
import { hasReturned, programKey, type Restarts } from './restarts';
import { Review } from './review';
import { serveSocket, type SocketServer } from '../transport/socket-server';

/** A client that keeps being refused is not reported without end. */
const MAX_PROBLEMS = 20;
/** The gaps that belong to no program that is shown. */
const MAX_RUN_GAPS = 100;
const MORE_GAPS =
  'This run has more gaps than are listed. Close those, and run it again for the rest.';
/** Of more ended programs than this, only the findings, gaps and totals are kept. */
const MAX_ENDED_PROGRAMS = 50;

/**
 * One run: the collector, the model and the verdicts. The editor, the command and the browser share
 * it.
 */
export class Session {
  readonly model = new Model();
  readonly intake = new Intake(
    (event) => this.apply(event),
    (message) => this.addLoss(message),
    resolverFor,
  );
  onProblem: ((message: string) => void) | undefined;
  /** Gets all that the model does, to record it. */
  onEvent: ((event: ModelEvent) => void) | undefined;
  /** Measures the leaks of the running programs. It gives what could not be measured, and why. */
  measure: () => Promise<string[]> = async () => ['Memory cannot be measured here.'];
  /** It shows a recording, and no live run. */
  isReplay = false;
  /** With this, a new run of a program replaces the last. Without it, every run counts. */
  restarts: Restarts | undefined;
  readonly reviews = new Map<number, Review>();
  private readonly problems: string[] = [];
  private readonly runGaps = new Map<string, Gap>();
  private readonly publisher = new Publisher(() => this.snapshot());
  private archive = new Archive();
  private lastProgram = 0;
  /** At the last `clearEnded`: the newest program, and those that were kept. */
  private cleared = { upTo: 0, except: new Set<number>() };
  private readonly replacedPrograms = new Set<number>();
  /** What the replaced runs had found, by program. */
  private readonly clearedFindings = new Map<string, Finding[]>();
  private socket: SocketServer | undefined;
  private pages: PageServer | undefined;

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
    if (event.type === 'gap') this.keepGap({ message: event.message });
    else this.applyToProgram(event);
    this.publisher.changed();
  }

  /** Tells the user at once of something that went wrong, though nothing was missed. */
  addProblem(message: string): void {
    if (this.problems.includes(message) || this.problems.length >= MAX_PROBLEMS) return;
    this.problems.push(message);
    this.onProblem?.(message);
    this.publisher.changed();
  }

  /** For what no program can report, such as one that was not watched. A recording keeps it. */
  addGap(message: string): void {
    const isNews = !this.runGaps.has(message) && !this.runGaps.has(MORE_GAPS);
    if (isNews) this.apply({ type: 'gap', message: clipText(message) });
  }

  /** A problem through which something was missed: it is told at once, and stays as a gap. */
  addLoss(message: string): void {
    this.addProblem(message);
    this.addGap(message);
  }

  /** Drops the programs that have ended, with their findings, to make way for a new run. */
  clearEnded(): void {
    const ended = [...this.model.programs.values()].filter(({ isConnected }) => !isConnected);
    if (ended.length > 0) this.clearedFindings.clear();
    this.replace(ended);
    this.replacedPrograms.clear();
    this.cleared = { upTo: this.lastProgram, except: new Set(this.model.programs.keys()) };
    this.archive = new Archive();
    this.problems.length = 0;
    this.runGaps.clear();
    this.publisher.changed();
  }

  /** Forgets what the replaced runs had found. */
  dismissCleared(): void {
    this.clearedFindings.clear();
    this.publisher.changed();
  }

  /** Whether an earlier event still counts towards the findings and gaps, or has been cleared. */
  isShown(event: ModelEvent): boolean {
    if (event.type === 'gap') return this.runGaps.has(event.message);
    if (this.replacedPrograms.has(event.program)) return false;
    return event.program > this.cleared.upTo || this.cleared.except.has(event.program);
  }

  findings({ mayBeOld = false } = {}): Finding[] {
    return merge([this.archive, ...this.verdicts(mayBeOld)]);
  }

  gaps({ mayBeOld = false } = {}): Gap[] {
    const ofPrograms = this.verdicts(mayBeOld).flatMap(({ gaps }) => gaps);
    const refuted = refutedGaps([...this.model.programs.values()]);
    const all = distinctGaps([...this.runGaps.values(), ...ofPrograms]);
    return all.filter(({ message }) => !refuted.has(message));
  }

  /** Takes a question as a page sent it. One that is not valid has no answer. */
  async ask(given: unknown): Promise<Answers[keyof Answers] | undefined> {
    const parsed = v.safeParse(question, given);
    const review = parsed.success ? this.reviews.get(parsed.output.program) : undefined;
    return parsed.success && review ? answer(this, review, parsed.output) : undefined;
  }

  totals(): Totals {
    return totalsOf(this.model.programs.values(), this.archive.totals);
  }

  snapshot(): Snapshot {
    const programs = [...this.reviews.values()].map((review) => review.draw().view);
    const findings = this.findings({ mayBeOld: true });
    const earlier = merge([{ findings: [...this.clearedFindings.values()].flat() }]);
    return {
      programs,
      findings,
      cleared: earlier.filter((finding) => !hasReturned(finding, findings)),
      gaps: this.gaps({ mayBeOld: true }),
      takingCommands: programs.map(({ id }) => id).filter((id) => this.intake.takesCommands(id)),
      archivedPrograms: this.archive.programs,
      problems: [...this.problems],
      isReplay: this.isReplay,
    };
  }

  /** Calls `viewer` now, and after changes, until the returned function is called. */
  watch(viewer: Viewer): () => void {
    return this.publisher.add(viewer);
  }

  /** Waits for what ended programs have already sent. */
  async drain(): Promise<void> {
    await this.socket?.drain();
  }

  stopListening(): void {
    this.socket?.close();
    this.pages?.close();
    this.socket = undefined;
    this.pages = undefined;
  }

  private applyToProgram(event: Exclude<ModelEvent, { type: 'gap' }>): void {
    this.model.apply(event);
    const program = this.model.programs.get(event.program);
    if (!program) return;
    if (event.type === 'start') {
      this.reviews.set(program.id, new Review(program));
      this.restarts?.noteStart(program);
      this.lastProgram = Math.max(this.lastProgram, program.id);
    }
    this.reviews.get(program.id)?.changed({ isBatch: event.type === 'batch' });
    if (event.type === 'start' || event.type === 'end') {
      this.replace(this.restarts?.replaced(program, [...this.model.programs.values()]) ?? []);
    }
    if (event.type !== 'end') return;
    if (event.problem) this.addProblem(`${program.info.name}: ${event.problem}`);
    this.archiveOldest();
  }

  private replace(programs: readonly Program[]): void {
    for (const [key, runs] of groupBy(programs, programKey)) {
      const verdicts = runs.flatMap(({ id }) => this.reviews.get(id)?.verdict() ?? []);
      this.clearedFindings.set(key, merge(verdicts));
    }
    for (const { id } of programs) {
      this.replacedPrograms.add(id);
      this.forget(id);
    }
  }

  /** A program with a finding stays longest, since its graph is the one that the user will want. */
  private archiveOldest(): void {
    const ended = [...this.reviews.values()].filter(({ program }) => !program.isConnected);
    if (ended.length <= MAX_ENDED_PROGRAMS) return;
    const oldest = ended.find((review) => review.verdict().findings.length === 0) ?? ended[0];
    if (!oldest) return;
    for (const gap of this.archive.add(oldest)) this.keepGap(gap);
    this.forget(oldest.program.id);
  }

  private forget(program: number): void {
    this.model.programs.delete(program);
    this.reviews.delete(program);
  }

  private keepGap(gap: Gap): void {
    const hasRoom = this.runGaps.size < MAX_RUN_GAPS || this.runGaps.has(gapKey(gap));
    const kept = hasRoom ? gap : { message: MORE_GAPS };
    this.runGaps.set(gapKey(kept), kept);
  }

  private verdicts(mayBeOld: boolean): Verdict[] {
    return [...this.reviews.values()].map((review) => review.verdict({ mayBeOld }));
  }
}
