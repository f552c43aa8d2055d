// Which of the user's code has run. The VM compiles a function when it is first called.
import type { Code } from './code';
import type { Objects } from './objects';
import type { FileRange } from './sightings';

/** One function. Its positions are offsets in its file. */
interface FunctionReport {
  readonly startPos: number;
  readonly endPos: number;
  readonly compiled: boolean;
  /** Its calls, by whether they have been made. */
  readonly coverage?: { readonly hits: number[]; readonly misses: number[] };
}

export class Coverage {
  private readonly functions = new Map<string, FunctionReport[]>();

  constructor(
    private readonly objects: Objects,
    private readonly code: Code,
  ) {}

  /** `withCalls` has the VM go through the whole program, which can take more than a frame. */
  async read(file: string, withCalls: boolean): Promise<void> {
    const script = (await this.code.usersScripts()).get(file);
    if (!script) return;
    const { ranges } = await this.objects.call<{ ranges: FunctionReport[] }>('getSourceReport', {
      reports: withCalls ? ['Coverage'] : [],
      scriptId: script.id,
      libraryFilters: [script.library],
    });
    this.functions.set(file, ranges);
  }

  /** Whether the innermost function around a range has been called. */
  hasRun({ file, start }: FileRange): boolean {
    const [innermost] = (this.functions.get(file) ?? [])
      .filter(({ startPos, endPos }) => startPos <= start && start <= endPos)
      .sort((a, b) => b.startPos - a.startPos);
    return innermost?.compiled ?? false;
  }

  /** In a file that is not read, such as a dependency's, any function may have. */
  mayHaveRun(range: FileRange): boolean {
    return !this.functions.has(range.file) || this.hasRun(range);
  }

  /** Whether a function came to a range, and never to the calls after it. It needs `withCalls`. */
  hasStoppedAt({ file, start, end }: FileRange): boolean {
    return (this.functions.get(file) ?? []).some(({ coverage }) => {
      const last = Math.max(...(coverage?.hits ?? []));
      return last >= start && last <= end && coverage?.misses.some((offset) => offset > end);
    });
  }
}
