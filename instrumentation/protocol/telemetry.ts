/**
 * What a watched program tells the collector: JSON, one message a line. The schemas check it on arrival;
 * the probe uses only their types.
 *
 * Records carry state, not events. A record replaces the last one with its id, so a probe that falls behind
 * sends the latest state and loses nothing that a finding rests on.
 */
import * as v from 'valibot';
import { LIMITS } from './constants';

export const count = v.pipe(v.number(), v.safeInteger(), v.minValue(0));
/** Milliseconds since the probe started. */
export const time = v.pipe(v.number(), v.finite(), v.minValue(0));
export const name = v.pipe(v.string(), v.maxLength(LIMITS.nameLength));
export const text = v.pipe(v.string(), v.maxLength(LIMITS.textLength));
const id = count;
const site = count;

/** The id of a catalogue entry. Its description comes in `apis`. */
const api = name;
const ending = v.picklist(['cancelled', 'done', 'errored', 'collected']);

/** A file or URL, then a line and a column from 1. */
const frame = v.tuple([text, count, count]);

const siteRecord = v.object({
  id: site,
  /** Innermost first, as the runtime gives them. The collector maps them, and picks the user's. */
  frames: v.pipe(v.array(frame), v.maxLength(LIMITS.framesPerPageSite)),
  /** A dependency made the call for the user's line. */
  indirect: v.optional(v.boolean()),
  /** The dependency's own call. */
  via: v.optional(frame),
  /** Module-level code, which runs once. */
  topLevel: v.optional(v.boolean()),
});

const stage = v.object({ name, site });
const stages = v.pipe(v.array(stage), v.maxLength(LIMITS.stages));

const buffer = v.object({
  /** What holds the events, and where that was made. */
  ...stage.entries,
  depth: count,
  /** The deepest that it has been, where each value that goes in is seen. */
  peak: v.optional(count),
  unit: v.optional(v.literal('bytes')),
  limit: v.optional(count),
  /** It has a bound that is not a count, such as a time window. */
  isBounded: v.optional(v.boolean()),
  fillSite: v.optional(site),
  /** With `inner-subscriptions`, the depth counts those, and not events. */
  reason: v.picklist([
    'no-listener',
    'paused',
    'slow-consumer',
    'ignored-back-pressure',
    'replay',
    'unread-branch',
    'operator',
    'inner-subscriptions',
  ]),
});

const streamRecord = v.object({
  id,
  api,
  type: name,
  label: v.optional(name),
  detail: v.optional(name),
  site,
  madeAt: v.optional(time),
  closed: v.optional(v.boolean()),
  events: v.optional(count),
  /** It runs by itself, so it lives for as long as it is listened to. */
  timer: v.optional(v.boolean()),
  /** It runs whether or not anyone listens, and holds all of its listeners, as a subject does. */
  multicast: v.optional(v.boolean()),
  /** It lives as long as the program, as `process` does. */
  permanent: v.optional(v.boolean()),
  /** It has a clean-up, or a file or socket, that only a cancel releases. */
  resource: v.optional(v.boolean()),
  /** Its consumers have gone, and it was not stopped. `site` is the call that keeps it, or that still adds to it. `by` is the owner that left it open. */
  abandoned: v.optional(
    v.object({
      how: v.picklist(['kept', 'still-added', 'unpiped', 'unread', 'left-open']),
      site,
      by: v.optional(name),
    }),
  ),
  /** It has been told to stop, and may still deliver its last output. */
  closing: v.optional(v.boolean()),
  /** It holds output, and has no reader. */
  unread: v.optional(v.boolean()),
  /** How many others wait for what it holds, as requests wait for a socket of a full pool. */
  blocks: v.optional(count),
  /** `close` was called here, and its promise has not resolved. */
  closeSite: v.optional(site),
  buffer: v.optional(buffer),
});

/** A lifetime that holds a subscription. Of several, it is the innermost that has ended, if any has. */
const owner = v.object({
  id,
  /** The id of a catalogue entry. Its description comes in `lifetimeKinds`. */
  kind: name,
  name,
  /** The lifetime within which it began. */
  parent: v.optional(v.object({ id, kind: name, name })),
  /** Where and when it began, or else where and when it first acquired something. */
  site: v.optional(site),
  beganAt: v.optional(time),
  disposal: v.optional(v.object({ time, method: name, site })),
});

const input = v.object({
  stream: id,
  stages,
  /** It only says when to stop, as the notifier of a `takeUntil` does. */
  isNotifier: v.optional(v.boolean()),
});

const subscriptionRecord = v.object({
  id,
  api,
  /** `listen`, `subscribe`, `on`, `toList` and so on. */
  method: name,
  /** The event type, for emitters. */
  topic: v.optional(name),
  label: v.optional(name),
  site,
  /** No stack was taken. The site is that of earlier calls with the same handler. */
  guessed: v.optional(v.boolean()),
  madeAt: time,
  state: v.picklist(['active', 'paused', 'cancelling']),
  /** Where it was paused or cancelled. */
  stateSite: v.optional(site),
  /** Left out where events are not counted. */
  events: v.optional(count),
  /** Each source, and the operators from there to the listener. */
  inputs: v.pipe(v.array(input), v.maxLength(LIMITS.inputs)),
  buffers: v.optional(v.pipe(v.array(buffer), v.maxLength(LIMITS.inputs))),
  /** The stream that it was made for, and passes its events to. */
  feeds: v.optional(id),
  /** The stream that a pipe writes to. */
  into: v.optional(id),
  /** It ends with no release, as `once` and `take` do, if its source goes on. */
  endsItself: v.optional(v.boolean()),
  /** An operator that has its values and waits only for its sources to end, or one that has finished and still holds its source. */
  stuck: v.optional(v.object({ ...stage.entries, why: v.picklist(['awaits-end', 'finished']) })),
  /** A promise depends on it. */
  waits: v.optional(v.picklist(['event', 'done'])),
  owner: v.optional(owner),
  /** What `events` was when the owner's teardown began. */
  eventsAtDisposal: v.optional(count),
  /** Why it did not end as its author meant, where the adapter can tell. */
  clue: v.optional(
    v.picklist([
      'notifier-completed',
      'inner-after-take-until',
      'removed-another',
      'capture-differs',
      'timed-out',
    ]),
  ),
});

/** All subscriptions ever made at a site, including those too short-lived to get a record. */
const tally = v.object({
  site,
  api,
  method: name,
  listened: count,
  cancelled: count,
  done: count,
  errored: count,
  collected: count,
  /** The longest that one lived before it ended. */
  longestLife: time,
  /** Live, but with no record yet, because too many are being made. */
  unlisted: v.optional(count),
});

export const errorText = v.object({
  type: name,
  message: text,
  stack: v.optional(text),
  /** The first errors of an `AggregateError`, and how many it has. */
  inner: v.optional(
    v.pipe(v.array(v.object({ type: name, message: text })), v.maxLength(LIMITS.causes)),
  ),
  innerCount: v.optional(count),
});

export const errorRecord = v.object({
  time,
  api,
  /** The subscription with no handler. */
  site,
  /** The error, then its `cause`, and so on. */
  chain: v.pipe(v.array(errorText), v.minLength(1), v.maxLength(LIMITS.causes)),
  stages,
  /** The listener's own code threw it. */
  isFromHandler: v.optional(v.boolean()),
});

const previews = v.pipe(v.array(name), v.maxLength(LIMITS.previews));

/** The answer to a command. Only this and a marble ever hold the program's values. */
const reply = v.object({
  command: id,
  first: v.optional(previews),
  last: v.optional(previews),
  problem: v.optional(text),
});

/** A value that has left a stage, which is counted from the listener. */
const marble = v.tuple([time, count, name, name]);

/** A trait that this version does not know is never asked for, so any name is taken. */
const traits = v.pipe(v.array(name), v.maxLength(32));

const apiDescription = v.object({
  id: api,
  noun: name,
  traits,
  advice: v.object({
    release: text,
    unhandledError: v.optional(text),
    backPressure: v.optional(text),
    paused: v.optional(text),
    end: v.optional(text),
    orphaned: v.optional(text),
    orphanedByType: v.optional(v.record(name, text)),
  }),
});

const lifetimeDescription = v.object({
  id: name,
  ended: name,
  releaseWhere: v.optional(name),
  traits,
});

/** Something that could not be seen. It replaces the gap with its key, and an empty message closes that. */
const gapRecord = v.object({ key: name, message: text, site: v.optional(site) });

/** A visit to a part of a page, and the way back. Those with one name took the same way. */
const trip = v.object({ name, beganAt: time, endedAt: time });

export const programInfo = v.object({
  runtime: v.picklist(['node', 'browser', 'dart']),
  name,
  pid: v.optional(count),
  /** Tells apart the threads or isolates of one process. */
  thread: v.optional(count),
  /** The pid of the process that started it. */
  parent: v.optional(count),
  /** The path of its main file. A bundle's modules are looked for from there. */
  entry: v.optional(text),
  /** What this way of watching cannot see, as sentences for the user. */
  blindSpots: v.optional(v.pipe(v.array(text), v.maxLength(16))),
});

export const hello = v.object({
  type: v.literal('hello'),
  version: count,
  token: name,
  program: programInfo,
});

export const batch = v.object({
  type: v.literal('batch'),
  time,
  /** Each description is sent once, before the first record that needs it. */
  apis: v.optional(v.array(apiDescription)),
  lifetimeKinds: v.optional(v.array(lifetimeDescription)),
  sites: v.optional(v.array(siteRecord)),
  ended: v.optional(v.array(v.tuple([id, ending, time]))),
  tallies: v.optional(v.array(tally)),
  streams: v.optional(v.array(streamRecord)),
  subscriptions: v.optional(v.array(subscriptionRecord)),
  /** Streams that were garbage-collected. */
  collected: v.optional(v.array(id)),
  errors: v.optional(v.array(errorRecord)),
  gaps: v.optional(v.array(gapRecord)),
  replies: v.optional(v.array(reply)),
  marbles: v.optional(v.array(marble)),
  /** Counts of values that got no marble, because too many came at once. */
  omittedMarbles: v.optional(v.array(count)),
  /** A round trip that has just ended. */
  trip: v.optional(trip),
  /** The clients that are connected to the program's servers now. */
  connections: v.optional(count),
  /** Records lost so far. */
  dropped: v.optional(count),
  /**
   * `drained`: the event loop ran out of work, so nothing that is still awaited can come.
   * `killed`: it was ended from outside, and this is the last state that it told.
   */
  exit: v.optional(v.picklist(['drained', 'exited', 'crashed', 'killed'])),
});

/** The probe has failed, and will say no more. */
export const failure = v.object({ type: v.literal('failure'), reason: text });

export type ApiId = v.InferOutput<typeof api>;
export type GapRecord = v.InferOutput<typeof gapRecord>;
export type Ending = v.InferOutput<typeof ending>;
export type Frame = v.InferOutput<typeof frame>;
export type SiteRecord = v.InferOutput<typeof siteRecord>;
export type Stage = v.InferOutput<typeof stage>;
export type BufferReading = v.InferOutput<typeof buffer>;
export type StreamRecord = v.InferOutput<typeof streamRecord>;
export type OwnerRecord = v.InferOutput<typeof owner>;
export type SubscriptionRecord = v.InferOutput<typeof subscriptionRecord>;
export type Input = SubscriptionRecord['inputs'][number];
export type Tally = v.InferOutput<typeof tally>;
export type ErrorText = v.InferOutput<typeof errorText>;
export type ErrorRecord = v.InferOutput<typeof errorRecord>;
export type ProgramInfo = v.InferOutput<typeof programInfo>;
export type Reply = v.InferOutput<typeof reply>;
export type Marble = v.InferOutput<typeof marble>;
export type Trip = v.InferOutput<typeof trip>;
export type Hello = v.InferOutput<typeof hello>;
export type Batch = v.InferOutput<typeof batch>;
export type Failure = v.InferOutput<typeof failure>;
export type Exit = NonNullable<Batch['exit']>;
