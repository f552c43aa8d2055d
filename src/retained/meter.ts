import { existsSync, readFileSync, rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { clipName } from '../../instrumentation/protocol/clip';
import { HEAP_FOLDER_VARIABLE, heapFileName } from '../../instrumentation/protocol/heap';
import { makeTemporaryFolder } from '../files/temporary';
import { bytes } from '../findings/units';
import type { Finding } from '../findings/verdict';
import { getOrAdd } from '../groups';
import { Links } from '../model/links';
import type { SubscriptionState } from '../model/program';
import type { Review } from '../session/review';
import type { Session } from '../session/session';
import { lineKey, shortLocation } from '../source/location';
import { Heap } from './heap';
import { MarkedHeap } from './marked-heap';

const LOOK_EVERY_MS = 500;
/** A snapshot is parsed as one string, which V8 limits to a little more than this. */
const MAX_SNAPSHOT_BYTES = 500e6;
/** The kinds of finding whose fix releases subscriptions. */
const LEAKS = new Set(['outlived-owner', 'pile-up']);

const leaksOf = (review: Review): Finding[] =>
  review.verdict({ mayBeOld: true }).findings.filter(({ kind }) => LEAKS.has(kind));

function subscriptionsOf(review: Review, { kind, location }: Finding): SubscriptionState[] {
  const { program } = review;
  const { blamed } = review.verdict();
  return [...program.subscriptions.values()].filter((subscription) => {
    const site = program.siteOf(subscription.record.site);
    return (
      blamed.get(subscription) === kind && site && lineKey(site.location) === lineKey(location)
    );
  });
}

/** Measures what each leak of a session's Node programs keeps in memory. */
export class Meter {
  private readonly folder = makeTemporaryFolder();
  /** The variables that have an agent write snapshots. */
  readonly env = { [HEAP_FOLDER_VARIABLE]: this.folder };
  /** For each program, the time on its clock at which its next snapshot is due. */
  private readonly dueAt = new Map<number, number>();
  private readonly timer = setInterval(() => this.askForSnapshots(), LOOK_EVERY_MS).unref();

  constructor(private readonly session: Session) {}

  /** Call this when the programs have ended. It gives the session the sizes, or gaps. */
  finish(): void {
    clearInterval(this.timer);
    try {
      for (const review of this.session.reviews.values()) {
        if (leaksOf(review).length > 0) this.measure(review);
      }
    } finally {
      // A snapshot holds the program's values.
      rmSync(this.folder, { recursive: true, force: true });
    }
  }

  /**
   * A program that a signal ends can write nothing then. So one that leaks is asked as it runs,
   * each time that its age has doubled.
   */
  private askForSnapshots(): void {
    for (const review of this.session.reviews.values()) {
      const { id, time, isRunning, info } = review.program;
      const isDue =
        isRunning && info.runtime === 'node' && time >= getOrAdd(this.dueAt, id, () => 0);
      if (!isDue || leaksOf(review).length === 0) continue;
      this.dueAt.set(id, time * 2);
      void this.session.intake.command(id, { type: 'snapshot' });
    }
  }

  private read({ program: { info } }: Review): MarkedHeap | string {
    const file = join(this.folder, heapFileName(info.pid ?? 0));
    if (info.runtime !== 'node' || info.name.includes('(worker ')) {
      return "only a Node process's main thread can be measured.";
    }
    if (!existsSync(file)) return 'it left no heap snapshot.';
    if (statSync(file).size > MAX_SNAPSHOT_BYTES) {
      return `its heap snapshot is larger than ${bytes(MAX_SNAPSHOT_BYTES)}. Measure a shorter run.`;
    }
    return new MarkedHeap(new Heap(readFileSync(file, 'utf8')));
  }

  private measure(review: Review): void {
    const { session } = this;
    const { program } = review;
    const heap = this.read(review);
    if (typeof heap === 'string') {
      session.addGap(`The memory of ${program.info.name} was not measured: ${heap}`);
      return;
    }
    const links = new Links(program);
    const sizes = leaksOf(review).flatMap((finding) => {
      const subscriptions = subscriptionsOf(review, finding);
      const sources = new Set(subscriptions.flatMap((each) => links.sourcesOf(each)));
      const measured = heap.measure(
        subscriptions.map(({ record }) => record.id),
        [...sources]
          .filter(({ record }) => program.siteOf(record.site)?.topLevel)
          .map(({ record }) => record.id),
      );
      const [first] = subscriptions;
      if (measured && first)
        return { ...measured, site: first.record.site, path: measured.path.map(clipName) };
      session.addGap(
        `The memory of the ${finding.kind} at ${shortLocation(finding.location)} was not measured: ` +
          'it came after the last snapshot, or is of an API that cannot be measured.',
      );
      return [];
    });
    session.apply({ type: 'retained', program: program.id, time: heap.time, sizes });
  }
}
