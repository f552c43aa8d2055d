// How an agent hands a heap snapshot to the collector, with its subscriptions marked in it.

/** With this, an agent writes a snapshot to that folder when its program ends. */
export const HEAP_FOLDER_VARIABLE = 'STREAMSCOPE_HEAP_FOLDER';

/** A snapshot of this much can stop Node for 30 s and take 2 GB, so a larger heap is refused. */
export const MAX_HEAP_MB = 256;

/** The property that leads to the marks, which are properties whose names `markName` gives. */
export const MARKS_PROPERTY = 'streamscopeHeapMarks';

/**
 * `held`: what a subscription's release would let go of.
 * `holder`: what would let go, where `held` may have other uses. `stream`: a source, by its own id.
 * `agent`: one of the agent's own objects. `time`: the id is the time of the snapshot.
 */
export type MarkRole = 'held' | 'holder' | 'stream' | 'agent' | 'time';

export function markName(role: MarkRole, id: number, index = 0): string {
  return `${role} ${id} ${index}`;
}

/** The name of the snapshot that a program writes as it ends. */
export function heapFileName(pid: number, thread: number): string {
  return `${pid}-${thread}.heapsnapshot`;
}

export const ENDED_EARLY = 'It ended before it could write a heap snapshot.';
export const NOTHING_MARKED = 'Its subscriptions are of APIs that cannot be measured.';

export function unwritten({ message }: Error): string {
  return `Its heap snapshot could not be written: ${message}`;
}

/** Says why a heap of this size gets no snapshot, if it gets none. */
export function refusalOf(heapBytes: number): string | undefined {
  const megabytes = Math.round(heapBytes / 1e6);
  if (megabytes <= MAX_HEAP_MB) return undefined;
  return `Its heap has ${megabytes} MB, and the limit is ${MAX_HEAP_MB} MB. Measure earlier, or a smaller run.`;
}

/** Where the Dart agent seems to be. It exists only in an overlay. */
export const DART_AGENT_FOLDER = '/streamscope-agent';

/** The marks of a Dart heap, in which an object is named by its identity hash. */
export interface DartMarks {
  time: number;
  subscriptions: { id: number; held: number[]; holders: number[] }[];
  sources: { id: number; objects: number[] }[];
}
