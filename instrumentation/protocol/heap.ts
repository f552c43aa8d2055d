// How an agent hands a heap snapshot to the collector, with its subscriptions marked in it.

/** With this, an agent writes a snapshot to that folder when its program ends, and on request. */
export const HEAP_FOLDER_VARIABLE = 'STREAMSCOPE_HEAP_FOLDER';

/** A snapshot stops the program, and needs about as much memory again, so a larger heap is refused. */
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

export function heapFileName(pid: number): string {
  return `${pid}.heapsnapshot`;
}
