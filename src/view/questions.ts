/** What the inspector asks for only when the user wants it, because it is too large or too private for every snapshot. */
import * as v from 'valibot';
import { BREAK_EVENTS } from '../../instrumentation/protocol/commands';
import { count, time, type Ending, type Reply } from '../../instrumentation/protocol/telemetry';
import type { Location, ProgramView } from './snapshot';

const node = v.string();
const asking = <K extends string, E extends v.ObjectEntries>(
  kind: K,
  entries: E,
): v.ObjectSchema<E & { kind: v.LiteralSchema<K, undefined>; program: typeof count }, undefined> =>
  v.object({ ...entries, kind: v.literal(kind), program: count });

export const question = v.variant('kind', [
  asking('why', { node }),
  asking('lifelines', { node: v.optional(node) }),
  asking('moment', { time }),
  asking('mark', { time: v.optional(time) }),
  asking('unmark', {}),
  asking('peek', { holder: v.picklist(['stream', 'subscription']), id: count }),
  asking('trace', { node: v.optional(node) }),
  asking('break', { node, on: v.optional(v.picklist(BREAK_EVENTS)), depth: count }),
]);

export type Question = v.InferOutput<typeof question>;

/** One subscription, and the chain that keeps it alive. */
export interface Alive {
  id: number;
  age: number;
  /** How long ago its last event was, where events are counted and there has been one. */
  quietFor: number | undefined;
  events: number | undefined;
  chain: {
    role: 'source' | 'operator' | 'listener' | 'owner';
    name: string;
    note?: string | undefined;
    location: Location | undefined;
  }[];
}

export interface Lifeline {
  id: number;
  title: string;
  location: Location | undefined;
  from: number;
  /** In order. An ending is the last. */
  events: [time: number, what: 'pause' | 'resume' | 'cancelling' | 'error' | Ending][];
}

type Done = Pick<Reply, 'problem'>;

export interface Answers {
  why: { total: number; shown: Alive[] };
  lifelines: { total: number; shown: Lifeline[] };
  moment: ProgramView | undefined;
  mark: Done;
  unmark: Done;
  peek: Omit<Reply, 'command'>;
  trace: Done;
  break: Done;
}
