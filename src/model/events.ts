/**
 * What the model is fed, live or from a recording: telemetry whose sites have been looked up in the
 * source.
 */
import * as v from 'valibot';
import {
  batch,
  count,
  errorRecord,
  errorText,
  name,
  programInfo,
  text,
  time,
} from '../../instrumentation/protocol/telemetry';

const location = v.object({ file: text, line: count, column: count });

/**
 * Where the handle that a call returns is put, when that is no collection and no other function.
 */
const handle = v.variant('keptIn', [
  /** With `isUnconditional`, the call is made each time that its function runs. */
  v.object({ keptIn: v.literal('nothing'), isUnconditional: v.boolean() }),
  /** A variable or a field that the program has only one of. */
  v.object({ keptIn: v.literal('single'), name }),
  /** A field of each instance of a class. With a teardown, each instance is an owner. */
  v.object({
    keptIn: v.literal('field'),
    name,
    className: name,
    hasTeardown: v.optional(v.boolean()),
  }),
]);

const resolvedSite = v.object({
  id: count,
  location,
  /**
   * The source line, and those around it, so that a recording shows code where the files are
   * absent.
   */
  excerpt: v.optional(v.object({ firstLine: count, lines: v.pipe(v.array(text), v.maxLength(9)) })),
  /** The variable or field that the call's result is stored in. */
  variable: v.optional(name),
  /**
   * What becomes of the call's result. It is `raced` where the program may stop waiting for it, as
   * at a time-out, and `unknown` where the source could not be parsed.
   */
  use: v.picklist(['awaited', 'raced', 'kept', 'dropped', 'unknown']),
  handle: v.optional(handle),
  /**
   * What the code does to release it. `cached`: it is made once for each key. `stored`: a way to
   * release it is kept, or is tied to something else. `loose`: neither, so it can end only with a
   * parameter of its function.
   */
  keeping: v.optional(v.picklist(['cached', 'stored', 'loose'])),
  /** Its own function releases it after an `await`, and so may not have come to that yet. */
  isReleasedAfterWait: v.optional(v.boolean()),
  /** The line of the listener whose every event adds the very same handler here again. */
  repeatedBy: v.optional(count),
  /** The package that made the call for this line. */
  dependency: v.optional(v.object({ name, version: v.optional(name), location })),
  indirect: v.optional(v.boolean()),
  topLevel: v.optional(v.boolean()),
  /** It calls a method of an import, a global, or a module's variable that is never set again. */
  isOnConstant: v.optional(v.boolean()),
  silenced: v.optional(v.array(name)),
});

const stackLine = v.object({ text, location: v.optional(location) });

const resolvedError = v.object({
  ...errorRecord.entries,
  chain: v.pipe(
    v.array(v.object({ ...v.omit(errorText, ['stack']).entries, stack: v.array(stackLine) })),
    v.minLength(1),
  ),
  thrownAt: v.optional(resolvedSite),
});

/** What the leaks of a program kept in memory at `time`, each by the site of its subscriptions. */
const retained = v.object({
  type: v.literal('retained'),
  program: count,
  time,
  sizes: v.array(
    v.object({
      site: count,
      count,
      bytes: count,
      /** What they keep together with other leaks. */
      sharedBytes: v.optional(count),
      path: v.array(name),
      /** The way by which an owner would be kept even without them. */
      otherPath: v.optional(v.array(name)),
    }),
  ),
});

export const modelEvent = v.variant('type', [
  v.object({ type: v.literal('start'), program: count, info: programInfo }),
  v.object({
    ...v.omit(batch, ['sites', 'errors']).entries,
    program: count,
    sites: v.optional(v.array(resolvedSite)),
    errors: v.optional(v.array(resolvedError)),
  }),
  /** A checkpoint. With no time, it clears them all. */
  v.object({ type: v.literal('mark'), program: count, time: v.optional(time) }),
  retained,
  v.object({ type: v.literal('end'), program: count, problem: v.optional(text) }),
  /** A gap that belongs to no program, such as a process that was not watched. */
  v.object({ type: v.literal('gap'), message: text }),
]);

export type ResolvedSite = v.InferOutput<typeof resolvedSite>;
export type Retained = v.InferOutput<typeof retained>;
export type Use = ResolvedSite['use'];
export type Handle = v.InferOutput<typeof handle>;
export type StackLine = v.InferOutput<typeof stackLine>;
export type ResolvedError = v.InferOutput<typeof resolvedError>;
export type ModelEvent = v.InferOutput<typeof modelEvent>;
export type ResolvedBatch = Extract<ModelEvent, { type: 'batch' }>;
