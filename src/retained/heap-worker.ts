// A snapshot takes seconds to analyse, so that is done in a thread of its own.
import { readFileSync } from 'node:fs';
import type { ProgramInfo } from '../../instrumentation/protocol/telemetry';
import { serveCalls } from '../threads/calls';
import { DartHeap } from './dart-heap';
import { Releases, type Leak, type Measurement } from './release';
import { V8Heap } from './v8-heap';

const READERS = { node: V8Heap, browser: V8Heap, dart: DartHeap };

const methods = {
  /** Gives the time of the snapshot, and a measurement for each leak that is in it. */
  measure(
    runtime: ProgramInfo['runtime'],
    file: string,
    leaks: Leak[],
  ): { time: number; sizes: (Measurement | undefined)[] } {
    const heap = new READERS[runtime](readFileSync(file));
    const releases = new Releases(heap, leaks);
    return { time: heap.marks.time, sizes: leaks.map((leak) => releases.measure(leak)) };
  },
};

export type HeapMethods = typeof methods;

serveCalls(methods);
