// Which lines of the user's code have run. The VM keeps that anyway, so asking costs one call a file.
import type { Code } from './code';
import type { Objects } from './objects';
import type { Lines } from './sightings';

/** The lines of one function that have a call, by whether it has been made. */
interface Range {
  readonly hits: readonly number[];
  readonly misses: readonly number[];
}

export class Coverage {
  private readonly ranges = new Map<string, Range[]>();

  constructor(
    private readonly objects: Objects,
    private readonly code: Code,
  ) {}

  async read(file: string): Promise<void> {
    const script = (await this.code.usersScripts()).get(file);
    if (!script) return;
    const { ranges } = await this.objects.call<{ ranges: { coverage?: Range }[] }>(
      'getSourceReport',
      {
        reports: ['Coverage'],
        reportLines: true,
        scriptId: script.id,
        // Without this, the VM goes through every function of the program.
        libraryFilters: [script.library],
      },
    );
    this.ranges.set(
      file,
      ranges.flatMap(({ coverage }) => coverage ?? []),
    );
  }

  hasRun({ file, from, to }: Lines): boolean {
    const ranges = this.ranges.get(file) ?? [];
    return ranges.some(({ hits }) => hits.some((line) => line >= from && line <= to));
  }

  /** In a file that is not read, such as a dependency's, any line may have. */
  mayHaveRun(lines: Lines): boolean {
    return !this.ranges.has(lines.file) || this.hasRun(lines);
  }

  /** Whether a function came to these lines, and never to the code after them. */
  hasStoppedAt({ file, from, to }: Lines): boolean {
    return (this.ranges.get(file) ?? []).some(({ hits, misses }) => {
      const last = Math.max(...hits);
      return last >= from && last <= to && misses.some((line) => line > to);
    });
  }
}
