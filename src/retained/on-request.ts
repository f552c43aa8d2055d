// "Measure memory", in the inspector and in the editor.
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { makeTemporaryFolder } from '../files/temporary';
import type { Review } from '../session/review';
import type { Session } from '../session/session';
import { hasLeaks, measureLeaks, notMeasured } from './leaks';

const NO_LEAK = 'No program that is running has a leak to measure.';

async function measureProgram(session: Session, review: Review): Promise<string[]> {
  const { program } = review;
  const folder = makeTemporaryFolder();
  try {
    const file = join(folder, 'heap');
    const problem = await session.intake.snapshot(program.id, file);
    return problem ? [notMeasured(program, problem)] : await measureLeaks(session, review, file);
  } finally {
    // A snapshot holds the program's values.
    rmSync(folder, { recursive: true, force: true });
  }
}

/** One at a time, since an analysis needs much memory. */
async function measureRunning(session: Session): Promise<string[]> {
  const running = [...session.reviews.values()].filter(({ program }) => program.isRunning);
  const leaking = running.filter(hasLeaks);
  if (leaking.length === 0) return [NO_LEAK];
  const problems: string[] = [];
  for (const review of leaking) problems.push(...(await measureProgram(session, review)));
  return problems;
}

/** Lets a session's user ask for a measurement. Whoever asks during one gets that one. */
export function offerMeasuring(session: Session): void {
  let measuring: Promise<string[]> | undefined;
  session.measure = (): Promise<string[]> => {
    measuring ??= measureRunning(session)
      .catch((error: Error) => [error.message])
      .finally(() => {
        measuring = undefined;
      });
    return measuring;
  };
}
