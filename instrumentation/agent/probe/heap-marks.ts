// Names the subscriptions' objects, so that the collector can find them in a heap snapshot.
import { MARKS_PROPERTY, markName } from '../../protocol/heap';
import type { Probe } from './probe';

/** It holds the marks while a snapshot is taken. */
const anchor: Record<string, Record<string, unknown> | undefined> = {};

/**
 * Says whether any subscription could be marked. `own` is more of the agent's state. The marks
 * stay until `clearHeapMarks`.
 */
export function setHeapMarks(probe: Probe, ...own: unknown[]): boolean {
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
    for (const [index, held] of parts.held.entries()) {
      if (held) marks[markName('held', id, index)] = held;
    }
  }
  for (const { id, target } of probe.streams.known()) marks[markName('stream', id)] = target;
  for (const [index, each] of [probe, ...own].entries()) marks[markName('agent', 0, index)] = each;
  marks[markName('time', Math.round(probe.host.now()))] = {};
  anchor[MARKS_PROPERTY] = marks;
  return hasAny;
}

/** A page runs on between its marks and its snapshot, and a loop may get a new handler then. */
export function moveHeapMark(subscription: number, held: unknown): void {
  const marks = anchor[MARKS_PROPERTY];
  if (marks) marks[markName('held', subscription)] = held;
}

export function clearHeapMarks(): void {
  anchor[MARKS_PROPERTY] = undefined;
}
