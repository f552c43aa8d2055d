import Module from 'node:module';
import { runInNewContext, runInThisContext } from 'node:vm';
import { isPlatformFile } from '../../protocol/files';
import type { Frame } from '../../protocol/telemetry';
import type { Entry } from '../../library/hook';
import { plainFrame, type StackFrame } from '../probe/host';
import { columnBeforeMarks, markedFiles, pathOf } from './marked-files';

type Capture = (entry: Entry, depth: number) => NodeJS.CallSite[];

/** A context of our own has an `Error` of its own, so the program's settings are neither used nor changed. */
const capture = runInNewContext(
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

/** The `Error` whose formatter knows the program's source maps. Inside a test runner's sandbox, the global one is another. */
let programError = runInThisContext('Error') as ErrorConstructor;

/** Vitest 3's `vm` pools give their source maps only to the `Error` of a test file's own context. */
export function useFormatterOf(error: ErrorConstructor): void {
  if (typeof error.prepareStackTrace === 'function') programError = error;
}

/** A formatter reads the column from the site, and its map knows nothing of our marks. */
function atColumn(site: NodeJS.CallSite, column: number): NodeJS.CallSite {
  if (site.getColumnNumber() === column) return site;
  return new Proxy(site, {
    get(_site, key): unknown {
      if (key === 'getColumnNumber') return () => column;
      const value: unknown = Reflect.get(site, key);
      return typeof value === 'function' ? value.bind(site) : value;
    },
  });
}

/** Code that is compiled in memory, as by tsx, ts-node, jest or vitest, has its source map only there. */
function originalOf(site: NodeJS.CallSite, [file, line, column]: Frame): Frame {
  try {
    const entry = Module.findSourceMap(file)?.findEntry(line - 1, column - 1);
    if (entry && 'originalSource' in entry)
      return [entry.originalSource, entry.originalLine + 1, entry.originalColumn + 1];
    const sites = [atColumn(site, column)];
    const formatted: unknown = programError.prepareStackTrace?.(new programError(), sites);
    const match =
      typeof formatted === 'string' && /^\s+at (?:.*? \()?(.+):(\d+):(\d+)\)?$/m.exec(formatted);
    if (match) return [match[1] as string, Number(match[2]), Number(match[3])];
  } catch {
    // The program's own formatter failed. The position as it runs is still of use.
  }
  return [file, line, column];
}

/** Reads a frame lazily, because each question to a `CallSite` is a call into the engine. */
class LazyFrame implements StackFrame {
  readonly file: string;

  constructor(private readonly site: NodeJS.CallSite) {
    // Code that is evaluated has only the name that its `sourceURL` comment gives it.
    this.file = site.getFileName() ?? site.getScriptNameOrSourceURL() ?? '';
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

  get method(): string | undefined {
    // Finding it is slow, and only Node's own wrappers need it.
    return isPlatformFile(this.file) ? (this.site.getMethodName() ?? undefined) : undefined;
  }

  get isConstructor(): boolean {
    // The initializers of a class's fields run as a part of its constructor.
    return this.site.isConstructor() || this.name === '<instance_members_initializer>';
  }

  get isTopLevel(): boolean {
    const { site } = this;
    if (this.name !== '') return false;
    return (site.getEnclosingLineNumber() ?? 1) <= 1 && (site.getEnclosingColumnNumber() ?? 1) <= 1;
  }

  /** A `CallSite` holds its frame's `this` and function, which the probe must not keep alive. */
  kept(): StackFrame {
    const { file, line, column, name, method, isConstructor, isTopLevel } = this;
    return plainFrame({ file, line, column, name, method, isConstructor, isTopLevel });
  }

  original(): Frame {
    const { site, file, line, column } = this;
    const mapped = originalOf(site, [file, line, column]);
    const marked = markedFiles.of(pathOf(file));
    if (!marked) return mapped;
    // A map that leads back to the same file was made from the text with its marks.
    const [mappedFile, mappedLine, mappedColumn] = mapped;
    if (!marked.isCompiled && pathOf(mappedFile) === pathOf(file))
      return [mappedFile, mappedLine, columnBeforeMarks(marked, mappedLine, mappedColumn)];
    return originalOf(site, [file, line, columnBeforeMarks(marked, line, column)]);
  }
}

/** The frames below `entry`, and then those of the functions that await them. */
export function stackWithAwaiters(entry: Entry, depth: number): StackFrame[] {
  return capture(entry, depth).map((site) => new LazyFrame(site));
}

export function nodeStack(entry: Entry, depth: number): StackFrame[] {
  const frames: StackFrame[] = [];
  for (const site of capture(entry, depth)) {
    // Those who await the caller did not make this call.
    if (site.isAsync()) break;
    frames.push(new LazyFrame(site));
  }
  return frames;
}
