// `--retained`
import { existsSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import {
  ENDED_EARLY,
  HEAP_FOLDER_VARIABLE,
  heapFileName,
} from '../../instrumentation/protocol/heap';
import { makeTemporaryFolder } from '../files/temporary';
import type { Program } from '../model/program';
import type { Review } from '../session/review';
import type { Session } from '../session/session';
import { hasLeaks, measureLeaks, notMeasured } from './leaks';

const LOOK_EVERY_MS = 500;

/** Keeps the latest snapshot of each program that leaks, and measures them in the end. */
export class Meter {
  private readonly folder = makeTemporaryFolder();
  /** The variables that have an agent write a snapshot as its program ends. */
  readonly env = { [HEAP_FOLDER_VARIABLE]: this.folder };
  /** For each program, the time on its clock at which its next snapshot is due. */
  private readonly dueAt = new Map<Program, number>();
  /** Why a program did not write the last snapshot that it was asked for. */
  private readonly problems = new Map<Program, string | undefined>();
  private timer: NodeJS.Timeout | undefined;
  private taking: Promise<void> | undefined;

  constructor(private readonly session: Session) {}

  /**
   * A program that a signal ends, or a page that is closed, can write nothing then. So from now on
   * one that leaks is asked as it runs, each time that its age has doubled.
   */
  keepUp(): void {
    const isDue = (program: Program): boolean => program.time >= (this.dueAt.get(program) ?? 0);
    this.timer = setInterval(() => {
      this.taking ??= this.takeSnapshots(isDue).finally(() => {
        this.taking = undefined;
      });
    }, LOOK_EVERY_MS).unref();
  }

  /** Takes a last snapshot of what still runs. Call this before leaving such a program. */
  async takeLast(): Promise<void> {
    clearInterval(this.timer);
    await this.taking;
    await this.takeSnapshots(() => true);
  }

  /** Call this when the watch has ended. It gives the session the sizes, or gaps. */
  async finish(): Promise<void> {
    clearInterval(this.timer);
    try {
      for (const review of [...this.session.reviews.values()].filter(hasLeaks)) {
        for (const problem of await this.measure(review)) this.session.addGap(problem);
      }
    } finally {
      // A snapshot holds the program's values.
      rmSync(this.folder, { recursive: true, force: true });
    }
  }

  private requestedFileOf({ id }: Program): string {
    return join(this.folder, `requested-${id}`);
  }

  private async takeSnapshots(isWanted: (program: Program) => boolean): Promise<void> {
    for (const review of this.session.reviews.values()) {
      const { program } = review;
      if (!program.isRunning || !isWanted(program) || !hasLeaks(review)) continue;
      const problem = await this.session.intake.snapshot(program.id, this.requestedFileOf(program));
      this.problems.set(program, problem);
      this.dueAt.set(program, program.time * 2);
    }
  }

  private async measure(review: Review): Promise<string[]> {
    const { program } = review;
    const { pid = 0, thread = 0 } = program.info;
    const atEnd = join(this.folder, heapFileName(pid, thread));
    const file = [atEnd, this.requestedFileOf(program)].find((each) => existsSync(each));
    if (file) return measureLeaks(this.session, review, file);
    return [notMeasured(program, this.problems.get(program) ?? ENDED_EARLY)];
  }
}
