import { renameSync } from 'node:fs';
import { join } from 'node:path';
import { MARKS_PROPERTY, MAX_HEAP_MB, heapFileName, markName } from '../../protocol/heap';
import { loadBuiltin } from '../adapters/builtins';
import type { Probe } from '../probe/probe';

/** It holds the marks while a snapshot is taken. */
const anchor: Record<string, unknown> = {};

function marksOf(probe: Probe): Record<string, unknown> | undefined {
  const marks: Record<string, unknown> = {};
  let hasAny = false;
  for (const tracked of probe.subscriptions.live()) {
    const { id, target, reader, extra } = tracked;
    const parts = id > 0 && target ? reader.parts?.(target as never) : undefined;
    if (!parts) continue;
    hasAny = true;
    const notes = [tracked, ...parts.notes, ...(extra?.lifetimes ?? [])];
    for (const [index, note] of notes.entries()) marks[markName('agent', id, index + 1)] = note;
    if (parts.holder) marks[markName('holder', id)] = parts.holder;
    for (const [index, held] of parts.held.entries()) marks[markName('held', id, index)] = held;
  }
  for (const { id, target } of probe.streams.known()) marks[markName('stream', id)] = target;
  marks[markName('agent', 0)] = probe;
  marks[markName('time', Math.round(probe.host.now()))] = {};
  return hasAny ? marks : undefined;
}

/** Replaces this process's snapshot in a folder. Returns why it could not. */
function writeHeapSnapshot(probe: Probe, folder: string): string | undefined {
  const v8 = loadBuiltin('node:v8') as typeof import('node:v8');
  const megabytes = Math.round(v8.getHeapStatistics().used_heap_size / 1e6);
  if (megabytes > MAX_HEAP_MB) {
    return `its heap has ${megabytes} MB, and the limit is ${MAX_HEAP_MB} MB. Measure a shorter run.`;
  }
  const file = join(folder, heapFileName(process.pid));
  try {
    anchor[MARKS_PROPERTY] = marksOf(probe);
    if (!anchor[MARKS_PROPERTY]) return undefined;
    // A signal may end the program in the middle, and the last whole snapshot must then remain.
    renameSync(v8.writeHeapSnapshot(`${file}.part`), file);
    return undefined;
  } catch (error) {
    return `its snapshot could not be written: ${(error as Error).message}`;
  } finally {
    anchor[MARKS_PROPERTY] = undefined;
  }
}

/** From now on, the collector can ask for a snapshot, and one is taken when the program ends. */
export function offerHeapSnapshots(probe: Probe, folder: string): void {
  probe.inspection.takeSnapshot = (): void => {
    const problem = writeHeapSnapshot(probe, folder);
    if (!problem) return;
    probe.gaps.note('heap', `This program's memory was not measured to the end: ${problem}`);
    probe.flush({ thorough: true });
  };
}
