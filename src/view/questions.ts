/**
 * What the inspector asks for only when the user wants it, because it is too large or too private
 * for every snapshot.
 */
import * as v from 'valibot';
import { BREAK_EVENTS } from '../../instrumentation/protocol/commands';
import { count, time, type Ending, type Reply } from '../../instrumentation/protocol/telemetry';
import type { Location, Moment } from './snapshot';

const node = v.string();
const program = count;

export const question = v.variant('kind', [
  v.object({ kind: v.literal('why'), program, node }),
  v.object({ kind: v.literal('lifelines'), program, node: v.optional(node) }),
  v.object({ kind: v.literal('owners'), program }),
  v.object({ kind: v.literal('moment'), program, time }),
  v.object({ kind: v.literal('mark'), program, time: v.optional(time) }),
  v.object({ kind: v.literal('unmark'), program }),
  v.object({ kind: v.literal('measure'), program }),
  v.object({
    kind: v.literal('peek'),
    program,
    holder: v.picklist(['stream', 'subscription']),
    id: count,
  }),
  v.object({
    kind: v.literal('trace'),
    program,
    node: v.optional(node),
    subscription: v.optional(count),
  }),
  v.object({
    kind: v.literal('break'),
    program,
    node,
    on: v.optional(v.picklist(BREAK_EVENTS)),
    depth: count,
  }),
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

/** The live subscriptions that one line has made for an owner. */
export interface Holding {
  title: string;
  location: Location | undefined;
  count: number;
  isLeaked: boolean;
}

/** The owners of one name that have ended, or those that have not. */
export interface OwnerView {
  key: string;
  name: string;
  kind: string;
  /** The name of the lifetime within which the first of them began. */
  within: string | undefined;
  /** How they ended, such as `was disposed`. */
  ending: string | undefined;
  location: Location | undefined;
  instances: number;
  holdings: Holding[];
}

type Done = Pick<Reply, 'problem'>;

export interface Answers {
  why: { total: number; shown: Alive[] };
  lifelines: { total: number; shown: Lifeline[] };
  owners: { total: number; shown: OwnerView[] };
  moment: Moment | undefined;
  mark: Done;
  unmark: Done;
  measure: { problems: string[] };
  peek: Omit<Reply, 'command'>;
  trace: Done;
  break: Done;
}
