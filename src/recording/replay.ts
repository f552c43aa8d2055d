import { existsSync } from 'node:fs';
import { join } from 'node:path';
import type { ModelEvent } from '../model/events';
import type { Location } from '../source/location';
import { readRecording } from './read-recording';
import type { Session } from '../session/session';

/** Drawing past moments may take this share of the time that reading takes. */
const MOMENTS_SHARE = 0.5;

/** A path under the recorded root is looked for under each of `roots`, and stays as it is if none has it. No file is read. */
function mover(roots: readonly string[]): (file: string, recordedRoot: string) => string {
  const moved = new Map<string, string>();
  const move = (file: string, recordedRoot: string): string => {
    const [parts, base] = [file.split(/[\\/]/), recordedRoot.replace(/[\\/]$/, '').split(/[\\/]/)];
    const rest = parts.slice(base.length);
    if (
      !recordedRoot ||
      base.some((part, index) => part !== parts[index]) ||
      rest.includes('..') ||
      file.includes('\0')
    )
      return file;
    return (
      roots.map((root) => join(root, ...rest)).find((candidate) => existsSync(candidate)) ?? file
    );
  };
  return (file, recordedRoot) =>
    moved.get(file) ?? (moved.set(file, move(file, recordedRoot)).get(file) as string);
}

function locationsIn(event: ModelEvent): (Location | undefined)[] {
  if (event.type !== 'batch') return [];
  const inErrors =
    event.errors?.flatMap(({ thrownAt, chain }) => [
      thrownAt,
      ...chain.flatMap(({ stack }) => stack),
    ]) ?? [];
  return [...(event.sites ?? []), ...inErrors].map((each) => each?.location);
}

/** Feeds a session from a recording, by the same way that a live run takes. */
export async function replay(
  session: Session,
  file: string,
  { roots, withMoments }: { roots: readonly string[]; withMoments: boolean },
): Promise<void> {
  const move = mover(roots);
  const start = performance.now();
  let drawing = 0;
  session.isReplay = true;
  const fault = await readRecording(file, (event, root) => {
    for (const location of locationsIn(event))
      if (location) location.file = move(location.file, root);
    session.apply(event);
    const review = session.reviews.get(event.program);
    if (event.type === 'end' && event.problem)
      session.addProblem(`${review?.program.info.name}: ${event.problem}`);
    const before = performance.now();
    if (
      !withMoments ||
      !review?.moments.isDue(review.program.time) ||
      drawing > 500 + (before - start) * MOMENTS_SHARE
    )
      return;
    review.draw();
    drawing += performance.now() - before;
  });
  for (const { id, isConnected } of session.model.programs.values())
    if (isConnected) session.apply({ type: 'end', program: id });
  if (fault) session.addProblem(fault);
}
