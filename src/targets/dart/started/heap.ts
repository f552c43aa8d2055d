// Asks an isolate's agent for a heap snapshot. See `heap_snapshot.dart` in the agent.
import { existsSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { ENDED_EARLY } from '../../../../instrumentation/protocol/heap';

const LOOK_EVERY_MS = 50;

/** `stem` is the path with which the isolate's files begin. Gives the reason if there is no snapshot. */
export async function requestSnapshot(stem: string, file: string): Promise<string | undefined> {
  const isAlive = (): boolean => existsSync(`${stem}.alive`);
  const answer = `${stem}.answer`;
  if (!isAlive()) return ENDED_EARLY;
  writeFileSync(`${stem}.asking`, file);
  renameSync(`${stem}.asking`, `${stem}.request`);
  while (!existsSync(answer)) {
    if (!isAlive()) return ENDED_EARLY;
    await sleep(LOOK_EVERY_MS);
  }
  const problem = readFileSync(answer, 'utf8');
  rmSync(answer);
  return problem || undefined;
}
