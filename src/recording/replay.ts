import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { getOrAdd } from '../groups';
import type { ModelEvent } from '../model/events';
import type { Review } from '../session/review';
import type { Session } from '../session/session';
import type { Location } from '../source/location';
import { readRecording } from './read-recording';

/** Drawing past moments may take this long, and then this share of the time that reading takes. */
const FIRST_MOMENTS_MS = 500;
const MOMENTS_SHARE = 0.5;

/** Feeds a session from a recording, by the same way that a live run takes. */
export async function replay(
  session: Session,
  file: string,
  { roots, withMoments }: { roots: readonly string[]; withMoments: boolean },
): Promise<void> {
  const localPaths = new Map<string, string>();
  const drawMoment = momentDrawer();
  session.isReplay = true;
  const fault = await readRecording(file, (event, recordedRoot) => {
    for (const location of locationsIn(event)) {
      const recorded = location.file;
      location.file = getOrAdd(localPaths, recorded, () =>
        localPath(recorded, recordedRoot, roots),
      );
    }
    session.apply(event);
    const review = event.type === 'gap' ? undefined : session.reviews.get(event.program);
    if (withMoments && review) drawMoment(review);
  });
  for (const { id, isConnected } of session.model.programs.values()) {
    if (isConnected) session.apply({ type: 'end', program: id });
  }
  if (fault) session.addLoss(fault);
}

/** A path under the recorded root is looked for under each of `roots`. No file is read. */
function localPath(file: string, recordedRoot: string, roots: readonly string[]): string {
  const parts = file.split(/[\\/]/);
  const rootParts = recordedRoot.replace(/[\\/]$/, '').split(/[\\/]/);
  const rest = parts.slice(rootParts.length);
  const isUnderRoot = rootParts.every((part, index) => part === parts[index]);
  if (!recordedRoot || !isUnderRoot || rest.includes('..') || file.includes('\0')) return file;
  return roots.map((root) => join(root, ...rest)).find((path) => existsSync(path)) ?? file;
}

function locationsIn(event: ModelEvent): Location[] {
  if (event.type !== 'batch') return [];
  const inErrors = (event.errors ?? []).flatMap(({ thrownAt, chain }) => [
    thrownAt,
    ...chain.flatMap(({ stack }) => stack),
  ]);
  return [...(event.sites ?? []), ...inErrors].flatMap((each) => each?.location ?? []);
}

/** Drawing a program keeps that moment for the scrubber. */
function momentDrawer(): (review: Review) => void {
  const start = performance.now();
  let spent = 0;
  return (review) => {
    const before = performance.now();
    const allowed = FIRST_MOMENTS_MS + (before - start) * MOMENTS_SHARE;
    if (spent > allowed || !review.moments.isDue(review.program.time)) return;
    review.draw();
    spent += performance.now() - before;
  };
}
