import { renameSync } from 'node:fs';
import { join } from 'node:path';
import { threadId } from 'node:worker_threads';
import {
  HEAP_FOLDER_VARIABLE,
  NOTHING_MARKED,
  heapFileName,
  refusalOf,
  unwritten,
} from '../../protocol/heap';
import { loadBuiltin } from '../adapters/builtins';
import { clearHeapMarks, setHeapMarks } from '../probe/heap-marks';
import type { Probe } from '../probe/probe';

/** Read now, because the program may change its environment. */
const folderForEnd = process.env[HEAP_FOLDER_VARIABLE];

/** Writes a snapshot of this thread's heap. Returns why it could not. */
export function writeHeapSnapshot(probe: Probe, file: string): string | undefined {
  const v8 = loadBuiltin('node:v8') as typeof import('node:v8');
  const refusal = refusalOf(v8.getHeapStatistics().used_heap_size);
  if (refusal) return refusal;
  try {
    if (!setHeapMarks(probe)) return NOTHING_MARKED;
    // A signal may end the program in the middle, and the last whole snapshot must then remain.
    renameSync(v8.writeHeapSnapshot(`${file}.part`), file);
    return undefined;
  } catch (error) {
    return unwritten(error as Error);
  } finally {
    clearHeapMarks();
  }
}

/** Writes the snapshot of a program that ends, if the user has asked for that. */
export function writeLastSnapshot(probe: Probe): void {
  if (!folderForEnd) return;
  const problem = writeHeapSnapshot(probe, join(folderForEnd, heapFileName(process.pid, threadId)));
  if (!problem || problem === NOTHING_MARKED) return;
  probe.gaps.note('heap', `This program's memory was not measured at its end. ${problem}`);
  probe.flush({ thorough: true });
}
