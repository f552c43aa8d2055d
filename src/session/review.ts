import { judge, type Verdict } from '../findings/verdict';
import type { Program } from '../model/program';
import { Graph } from '../view/graph';
import { Moments } from '../view/moments';
import { owners } from '../view/owners';
import { programView } from '../view/program-view';
import type { Answers } from '../view/questions';
import type { ProgramView } from '../view/snapshot';
import { Costly } from './costly';
import { withSizes } from './sizes';

/** What has been worked out about one program, each part when it is first needed after a change. */
export class Review {
  readonly moments = new Moments();
  private readonly judged = new Costly(() => withSizes(this.program, judge(this.program)));
  private readonly byOwner = new Costly(() =>
    owners(this.program, this.verdict({ mayBeOld: true })),
  );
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
    this.judged.outdate();
    this.byOwner.outdate();
    this.drawn = undefined;
  }

  verdict({ mayBeOld = false } = {}): Verdict {
    return this.judged.get(mayBeOld && this.program.isRunning);
  }

  owners(): Answers['owners'] {
    return this.byOwner.get(this.program.isRunning);
  }

  /** For finding a node's subscriptions, which does not need the whole program drawn. */
  graph(): Graph {
    return this.drawn?.graph ?? new Graph(this.program, new Map());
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
