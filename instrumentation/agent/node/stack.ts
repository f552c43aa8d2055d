import { runInNewContext, runInThisContext } from 'node:vm';
import type { Frame } from '../../protocol/telemetry';
import type { Entry } from '../../library/hook';
import { plainCall, type Call } from '../probe/host';

type Capture = (entry: Entry, depth: number) => NodeJS.CallSite[];
let capture: Capture | undefined;

/** A context of our own has an `Error` of its own, so the program's settings are neither used nor changed. */
function makeCapture(): Capture {
  return runInNewContext(
    `
    Error.prepareStackTrace = (_, sites) => sites;
    (entry, depth) => {
      const holder = {};
      Error.stackTraceLimit = depth;
      Error.captureStackTrace(holder, entry);
      return holder.stack;
    }`,
    Object.create(null) as object,
  ) as Capture;
}

/** The `Error` whose formatter knows the program's source maps. Inside a test runner's sandbox, the global one is another. */
const programError = runInThisContext('Error') as ErrorConstructor;

/** Code that is compiled in memory, as by tsx, ts-node, jest or vitest, has its source map only there. */
function originalOf(site: NodeJS.CallSite, [file, line, column]: Frame): Frame {
  try {
    const { findSourceMap } = require('node:module') as typeof import('node:module');
    const entry = findSourceMap(file)?.findEntry(line - 1, column - 1);
    if (entry && 'originalSource' in entry)
      return [entry.originalSource, entry.originalLine + 1, entry.originalColumn + 1];
    const formatted: unknown = programError.prepareStackTrace?.(new programError(), [site]);
    const match =
      typeof formatted === 'string' && /^\s+at (?:.*? \()?(.+):(\d+):(\d+)\)?$/m.exec(formatted);
    if (match) return [match[1] as string, Number(match[2]), Number(match[3])];
  } catch {
    // The program's own formatter failed. The position as it runs is still of use.
  }
  return [file, line, column];
}

/** Reads a frame lazily, because each question to a `CallSite` is a call into the engine. */
class LazyCall implements Call {
  readonly file: string;

  constructor(private readonly site: NodeJS.CallSite) {
    this.file = site.getFileName() ?? '';
  }

  get line(): number {
    return this.site.getLineNumber() ?? 1;
  }

  get column(): number {
    return this.site.getColumnNumber() ?? 1;
  }

  get name(): string {
    return this.site.getFunctionName() ?? '';
  }

  get isConstructor(): boolean {
    return this.site.isConstructor();
  }

  get isTopLevel(): boolean {
    return this.name === '' && this.start[0] <= 1 && this.start[1] <= 1;
  }

  get start(): [number, number] {
    return [this.site.getEnclosingLineNumber() ?? 1, this.site.getEnclosingColumnNumber() ?? 1];
  }

  /** A `CallSite` holds its frame's `this` and function, which the probe must not keep alive. */
  kept(): Call {
    const { file, line, column, name, isConstructor, isTopLevel, start } = this;
    return plainCall({ file, line, column, name, isConstructor, isTopLevel, start });
  }

  original(): Frame {
    return originalOf(this.site, [this.file, this.line, this.column]);
  }
}

export function nodeStack(entry: Entry, depth: number): Call[] {
  const calls: Call[] = [];
  for (const site of (capture ??= makeCapture())(entry, depth)) {
    // Those who await the caller did not make this call.
    if (site.isAsync()) break;
    calls.push(new LazyCall(site));
  }
  return calls;
}
