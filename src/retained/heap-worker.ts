// A snapshot takes seconds to analyse, so that is done in a thread of its own.
import { readFileSync } from 'node:fs';
import { serveCalls } from '../threads/calls';
import { Releases, type Leak, type Measurement } from './release';
import { V8Heap } from './v8-heap';

const methods = {
  /** Gives the time of the snapshot, and a measurement for each leak that is in it. */
  measure(file: string, leaks: Leak[]): { time: number; sizes: (Measurement | undefined)[] } {
    const heap = new V8Heap(readFileSync(file));
    const releases = new Releases(heap, leaks);
    return { time: heap.marks.time, sizes: leaks.map((leak) => releases.measure(leak)) };
  },
};

export type HeapMethods = typeof methods;

serveCalls(methods);
