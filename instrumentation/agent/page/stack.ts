import type { Entry } from '../../library/hook';
import { dependencyAt, type BundleLayout } from '../../protocol/page';
import type { Frame } from '../../protocol/telemetry';
import { plainFrame, type StackFrame } from '../probe/host';

// Taken now, because zone.js and error reporters replace the global.
const NativeError = Error;
const { captureStackTrace } = NativeError;
const keepCallSites = (_error: unknown, sites: NodeJS.CallSite[]): unknown => sites;

/** By address. A bundle holds the user's code and its dependencies, and its layout parts them. */
export const layouts = new Map<string, BundleLayout>();

/** Reads a frame lazily, because each question to a `CallSite` is a call into the engine. */
class LazyFrame implements StackFrame {
  readonly file: string;

  constructor(private readonly site: NodeJS.CallSite) {
    const url = site.getScriptNameOrSourceURL() ?? '';
    const layout = layouts.get(url);
    this.file = (layout && dependencyAt(layout, this.line)) || url;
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
    return this.site.isConstructor() || this.name === '<instance_members_initializer>';
  }

  /** The collector reads that from the source, since a bundler's wrappers hide it here. */
  readonly isTopLevel = false;

  /** A `CallSite` holds its frame's `this` and function, which the probe must not keep alive. */
  kept(): StackFrame {
    const { file, line, column, name, isConstructor, isTopLevel } = this;
    return plainFrame({ file, line, column, name, isConstructor, isTopLevel });
  }

  original(): Frame {
    return [this.file, this.line, this.column];
  }
}

/** The page's own settings for stacks are back in place before any of its code can run. */
function callSitesBelow(entry: Entry, depth: number): NodeJS.CallSite[] {
  const formatter = Object.getOwnPropertyDescriptor(NativeError, 'prepareStackTrace');
  const { stackTraceLimit } = NativeError;
  const ours = { value: keepCallSites, configurable: true };
  if (!Reflect.defineProperty(NativeError, 'prepareStackTrace', ours)) return [];
  try {
    Reflect.set(NativeError, 'stackTraceLimit', depth);
    const holder: { stack?: unknown } = {};
    captureStackTrace(holder, entry);
    return Array.isArray(holder.stack) ? (holder.stack as NodeJS.CallSite[]) : [];
  } finally {
    Reflect.set(NativeError, 'stackTraceLimit', stackTraceLimit);
    if (formatter) Reflect.defineProperty(NativeError, 'prepareStackTrace', formatter);
    else Reflect.deleteProperty(NativeError, 'prepareStackTrace');
  }
}

export function pageStack(entry: Entry, depth: number): StackFrame[] {
  const frames: StackFrame[] = [];
  for (const site of callSitesBelow(entry, depth)) {
    // Those who await the caller did not make this call.
    if (site.isAsync()) break;
    frames.push(new LazyFrame(site));
  }
  return frames;
}
