// The uncaught errors of a joined isolate: those that a relay tells of, and those at which the VM
// holds the isolate, as it does with --observe and under a debugger.
import * as v from 'valibot';
import { clipName, clipText } from '../../../../instrumentation/protocol/clip';
import type { ErrorText } from '../../../../instrumentation/protocol/telemetry';
import type { Code } from './code';
import { invoke } from './injected';
import { classNameOf, type Objects } from './objects';
import type { FunctionRef, Instance, Isolate, SourceLocation, VmEvent } from './service';

const STACK_DEPTH = 40;
const RETHROW_DEPTH = 3;
/** The first frames of dart:async under a handler that a subscription has called. */
const UNDER_HANDLER =
  /^(?:.*_rootRunUnary.*\n|.*\.runUnary .*\n)*.*\.runUnaryGuarded .*\n.*\._sendData /;

export interface ErrorSighting {
  readonly error: ErrorText;
  /** The identity of the subscription that it came to, which only a relay tells. */
  readonly subscription?: number;
  /** Where it is `unknown`, the error may have had nothing to do with a stream. */
  readonly way: 'from-handler' | 'from-stream' | 'unknown';
}

interface Frame {
  readonly function?: FunctionRef;
  readonly location?: SourceLocation;
  readonly vars?: { readonly name: string; readonly value: Instance }[];
}

const relayed = v.object({
  subscription: v.number(),
  type: v.string(),
  text: v.string(),
  stack: v.string(),
  isFromHandler: v.boolean(),
});

/** A frame of a dependency keeps its `package:` URI, and so is not taken for the user's. */
function errorText(code: Code, className: string, text: string, stack: string): ErrorText {
  const type = className.replace(/^_|<.*/g, '');
  const message = text.startsWith(type) ? text.slice(type.length).replace(/^:? /, '') : text;
  const withPaths = stack.replace(/package:[^\s:)]+/g, (uri) => code.usersPathOf(uri) ?? uri);
  return { type: clipName(type), message: clipText(message), stack: clipText(withPaths) };
}

export function relayedError(code: Code, data: unknown): ErrorSighting | undefined {
  const { success, output } = v.safeParse(relayed, data);
  if (!success) return undefined;
  const { subscription, type, text, stack, isFromHandler } = output;
  const way = isFromHandler ? 'from-handler' : 'from-stream';
  return { error: errorText(code, type, text, stack), subscription, way };
}

/** The root zone throws an error again with its first stack, which is then a variable. */
async function stackAtPause(objects: Objects): Promise<string> {
  const { frames } = await objects.call<{ frames: Frame[] }>('getStack', { limit: STACK_DEPTH });
  const variables = frames.slice(0, RETHROW_DEPTH).flatMap(({ vars = [] }) => vars);
  const first = variables.find(({ value }) => value.kind === 'StackTrace');
  return first ? objects.textOf(first.value) : frames.map(stackLineOf).join('\n');
}

function stackLineOf({ function: called, location }: Frame, index: number): string {
  const name = `${called?.owner?.name}.${called?.name}`;
  return `#${index} ${name} (${location?.script.uri}:${location?.line}:${location?.column})`;
}

/** The error that has paused the isolate, or that has ended it. */
async function errorAt(
  objects: Objects,
  code: Code,
  pause: VmEvent,
): Promise<ErrorSighting | undefined> {
  const { error, exceptionPauseMode } = await objects.call<Isolate>('getIsolate');
  // Where a debugger pauses at every exception, the program may yet catch this one.
  const paused = exceptionPauseMode === 'All' ? undefined : pause.exception;
  const exception = paused ?? error?.exception;
  if (!exception) return undefined;
  const stack = paused ? await stackAtPause(objects) : await objects.textOf(error?.stacktrace);
  const text = await objects.textOf(await invoke(objects, exception, 'toString'));
  const className = exception.kind === 'String' ? 'String' : classNameOf(exception);
  const lines = stack.split('\n');
  const inAsync = lines.slice(lines.findIndex((line) => line.includes('(dart:async')));
  return {
    error: errorText(code, className, text, stack),
    way: UNDER_HANDLER.test(inAsync.join('\n')) ? 'from-handler' : 'unknown',
  };
}

/** One error can pause the isolate, pass a relay and end the isolate. It is told once. */
export class Errors {
  private last: ErrorSighting | undefined;
  private lastPause: number | undefined;

  /** The error at a pause that has not been read yet. */
  async at(pause: VmEvent, objects: Objects, code: Code): Promise<ErrorSighting | undefined> {
    const mayHaveError = pause.kind === 'PauseExit' || pause.kind === 'PauseException';
    if (!mayHaveError || pause.timestamp === this.lastPause) return undefined;
    const sighting = await errorAt(objects, code, pause);
    this.lastPause = pause.timestamp;
    return sighting;
  }

  isNew(sighting: ErrorSighting): boolean {
    const { last } = this;
    this.last = sighting;
    if (last?.error.message !== sighting.error.message || last.way === 'unknown') return true;
    return last.subscription !== undefined && sighting.subscription !== undefined;
  }
}
