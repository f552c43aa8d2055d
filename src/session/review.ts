import { judge, type Verdict } from '../findings/verdict';
import type { Program } from '../model/program';
import { Graph } from '../view/graph';
import { Moments } from '../view/moments';
import { programView } from '../view/program-view';
import type { ProgramView } from '../view/snapshot';
import { withSizes } from './sizes';

/** The live view keeps a verdict for this many times as long as judging took. */
const VERDICT_REUSE = 10;

/** What has been worked out about one program, each part when it is first needed after a change. */
export class Review {
  readonly moments = new Moments();
  private judged: { verdict: Verdict; usableUntil: number } | undefined;
  private isJudged = false;
  private drawn: { graph: Graph; view: ProgramView } | undefined;
  private changedAt = performance.now();

  constructor(readonly program: Program) {}

  /** The program's clock, which has gone on since its last batch. */
  get now(): number {
    const { time, isConnected } = this.program;
    const sinceBatch = isConnected ? performance.now() - this.changedAt : 0;
    return Math.round(time + sinceBatch);
  }

  changed({ isBatch }: { isBatch: boolean }): void {
    if (isBatch) this.changedAt = performance.now();
    this.isJudged = false;
    this.drawn = undefined;
  }

  verdict({ mayBeOld = false } = {}): Verdict {
    const start = performance.now();
    const { judged } = this;
    if (judged && this.isJudged) return judged.verdict;
    if (judged && mayBeOld && this.program.isRunning && start < judged.usableUntil) {
      return judged.verdict;
    }
    const verdict = withSizes(this.program, judge(this.program));
    const cost = performance.now() - start;
    this.judged = { verdict, usableUntil: start + cost * VERDICT_REUSE };
    this.isJudged = true;
    return verdict;
  }

  draw(): { graph: Graph; view: ProgramView } {
    if (this.drawn) return this.drawn;
    const verdict = this.verdict({ mayBeOld: true });
    const graph = new Graph(this.program, verdict.blamed);
    this.drawn = { graph, view: programView(this.program, verdict, graph) };
    this.moments.add({ view: this.drawn.view, findings: verdict.findings, gaps: verdict.gaps });
    return this.drawn;
  }
}
