import { isAbsolute } from 'node:path';
import { clipText } from '../../instrumentation/protocol/clip';
import { LIMITS } from '../../instrumentation/protocol/constants';
import { isAdaptedFile, isDependencyFile, isUserFile } from '../../instrumentation/protocol/files';
import type {
  Batch,
  ErrorRecord,
  Frame,
  GapRecord,
  SiteRecord,
} from '../../instrumentation/protocol/telemetry';
import type { ResolvedBatch, ResolvedError, ResolvedSite, StackLine, Use } from '../model/events';
import type { Location } from '../source/location';
import { Calls } from './calls';
import { SCRIPT, type Language, type Tracer } from './languages';
import { dependencyAt } from './packages';
import { SourceFiles, toPath } from './source-files';

const MAX_STACK_LINES = 40;
/** A longer line of a stack holds code or data, and is not searched for a file. */
const MAX_STACK_LINE_LENGTH = 500;
const MAX_POSITION = 2 ** 31;

function isUsers(location: Location | undefined): location is Location {
  return location !== undefined && isAbsolute(location.file) && isUserFile(location.file);
}

function isDependency(location: Location | undefined): boolean {
  const file = location?.file ?? '';
  return isDependencyFile(file) && !isAdaptedFile(file);
}

/** Looks up one program's sites and stacks in its source, so that nothing later needs the files. */
export class SiteResolver {
  private readonly files = new SourceFiles();
  private readonly tracer: Tracer;
  private readonly calls: Calls;
  /** The files whose frames could not be traced. Each is one gap. */
  private readonly unresolved = new Set<string>();
  private unsentGaps: GapRecord[] = [];

  /** `entry` is the program's main file, where that is known. */
  constructor(
    private readonly language: Language = SCRIPT,
    entry?: string,
  ) {
    const { files } = this;
    this.tracer = language.createTracer(files, entry, (file, why) => this.addGap(file, why));
    this.calls = new Calls(files, language.grammar);
  }

  resolve(batch: Batch, program: number): ResolvedBatch {
    const sites = batch.sites?.flatMap((site) => this.resolveSite(site) ?? []);
    const errors = batch.errors?.map((error) => this.resolveError(error));
    const gaps = [...(batch.gaps ?? []), ...this.unsentGaps];
    this.unsentGaps = [];
    return { ...batch, program, sites, errors, gaps: gaps.length > 0 ? gaps : undefined };
  }

  private addGap(file: string, message: string): void {
    if (this.unresolved.has(file)) return;
    this.unresolved.add(file);
    const key = `unresolved ${file}`.slice(-LIMITS.nameLength);
    this.unsentGaps.push({ key, message: clipText(message) });
  }

  private locate([file, line, column]: Frame): Location | undefined {
    const ran = { file: toPath(file), line: Math.max(1, line), column: Math.max(1, column) };
    return this.tracer.original(ran);
  }

  private resolveSite({
    id,
    frames,
    indirect,
    via,
    topLevel,
  }: SiteRecord): ResolvedSite | undefined {
    const locations = frames.map((frame) => this.locate(frame));
    const [location, ...callers] = locations.filter(isUsers);
    const [caller] = callers;
    if (!location) return undefined;
    // In a bundle, the agent takes a dependency's frames for the user's.
    const inner = locations.slice(0, locations.indexOf(location));
    const { isLastLoop, isTopLevel, ...facts } = this.calls.at(location);
    const runsOnLoad = topLevel || isTopLevel;
    // A loop with nothing after it holds up whoever awaits its function, or imports its module.
    const holdsUpOthers =
      isLastLoop && (runsOnLoad || (caller && this.calls.at(caller).use === 'awaited'));
    return {
      id,
      location,
      ...facts,
      use: this.useThroughCallers(holdsUpOthers ? 'awaited' : facts.use, callers),
      dependency: this.dependencyOf(via, inner),
      indirect: indirect || inner.some(isDependency) || undefined,
      topLevel: (runsOnLoad && !inner.some(isDependency)) || undefined,
    };
  }

  /** A function that awaits is itself abandoned when its caller races it. */
  private useThroughCallers(use: Use, callers: Location[]): Use {
    if (use !== 'awaited' && use !== 'kept') return use;
    const outer = callers
      .map((caller) => this.calls.at(caller).use)
      .find((each) => each !== 'awaited' && each !== 'kept');
    return outer === 'raced' ? 'raced' : use;
  }

  private dependencyOf(
    via: Frame | undefined,
    inner: (Location | undefined)[],
  ): ResolvedSite['dependency'] {
    const location = via
      ? { file: toPath(via[0]), line: via[1], column: via[2] }
      : inner.find(isDependency);
    return location && dependencyAt(location, this.files);
  }

  private resolveError({ chain, ...rest }: ErrorRecord): ResolvedError {
    const resolvedChain = chain.map(({ stack = '', ...text }) => ({
      ...text,
      stack: this.stackLines(stack.replace(text.message, '')),
    }));
    const location = resolvedChain[0]?.stack.find((line) => line.location)?.location;
    if (!location) return { ...rest, chain: resolvedChain };
    const { excerpt, use, silenced } = this.calls.at(location);
    return { ...rest, chain: resolvedChain, thrownAt: { id: 0, location, excerpt, use, silenced } };
  }

  private stackLines(stack: string): StackLine[] {
    return stack
      .split('\n')
      .filter((text) => this.language.stackLine.test(text))
      .slice(0, MAX_STACK_LINES)
      .map((text) => ({ text: clipText(text.trim()), location: this.locationIn(text) }));
  }

  private locationIn(stackLine: string): Location | undefined {
    if (stackLine.length > MAX_STACK_LINE_LENGTH) return undefined;
    const [, file, line = '', column = '1'] = this.language.stackFrame.exec(stackLine) ?? [];
    const frame: Frame = [file ?? '', Number(line), Number(column)];
    if (!file || frame[1] >= MAX_POSITION || frame[2] >= MAX_POSITION) return undefined;
    const location = this.locate(frame);
    return isUsers(location) ? location : undefined;
  }
}
