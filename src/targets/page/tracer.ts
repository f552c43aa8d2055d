// Follows a frame of a page's script back to a file of the project.
import {
  LEAST_UPPER_BOUND,
  originalPositionFor,
  sourceContentFor,
  type TraceMap,
} from '@jridgewell/trace-mapping';
import { isDependencyFile } from '../../../instrumentation/protocol/files';
import { withoutMarks } from '../../../instrumentation/rewriter/marks';
import { getOrAdd } from '../../groups';
import { align } from '../../resolve/align';
import { readText } from '../../resolve/source-files';
import { linesOf, type Location } from '../../source/location';
import { normalised, type ProjectFiles } from './project-files';
import type { ScriptMaps } from './script-maps';
import type { Script } from './scripts';

/** Code with a longer line is minified, so a place in it tells the user nothing. */
const MINIFIED_LINE_LENGTH = 1000;
const EVAL_BUNDLE = /^eval\(.{0,200}(?:__webpack_require__|module\.exports)/m;
/** The sources that a bundler makes up. */
const GENERATED = /(?:^|\/)webpack\/(?:runtime|bootstrap)|\(webpack\)|\[turbopack\]|^angular:|\0/;

/** Where a frame was written: in the project, in a dependency, or somewhere that is not known. */
export type Origin =
  | { readonly in: 'project'; readonly location: Location }
  | { readonly in: 'dependency'; readonly name: string }
  | { readonly in: 'unknown'; readonly why: string };

type LineAndColumn = Pick<Location, 'line' | 'column'>;
type Trace = (ran: LineAndColumn) => Origin;

/** A URL may hold a token in its query, and a gap is told once for all versions of a script. */
const shown = (url: string): string => url.split('?')[0] as string;

/** The column in a line as it was served. A call whose name a mark replaced is at that name again. */
function columnWithoutMarks(line: string, column: number): number {
  const before = line.slice(0, column - 1);
  const replacedName = /\/\*\}\.?([\w$]+)\*\/$/.exec(before.slice(-100))?.[1] ?? '';
  return withoutMarks(before).length + 1 - replacedName.length;
}

export class PageTracer {
  private readonly traces = new WeakMap<Script, Promise<Trace>>();

  constructor(
    private readonly files: ProjectFiles,
    private readonly maps: ScriptMaps,
  ) {}

  async trace(script: Script, ran: LineAndColumn): Promise<Origin> {
    const trace = this.traces.get(script) ?? this.prepare(script);
    this.traces.set(script, trace);
    return (await trace)(ran);
  }

  private async prepare(script: Script): Promise<Trace> {
    // A page that has gone can no longer give its text. Its map still leads to the line.
    const text = await script.text().catch(() => '');
    const lines = linesOf(text);
    const trace = await this.traceOfUnmarked(script, withoutMarks(text));
    return ({ line, column }) => {
      const inScript = line - script.startLine;
      const shifted = inScript === 1 ? column - script.startColumn : column;
      return trace({
        line: inScript,
        column: columnWithoutMarks(lines[inScript - 1] ?? '', shifted),
      });
    };
  }

  private async traceOfUnmarked(script: Script, text: string): Promise<Trace> {
    // The bundle around webpack's modules holds only its runtime. Each module is a script of its own.
    if (EVAL_BUNDLE.test(text)) return () => ({ in: 'dependency', name: script.url });
    if (!script.mapUrl) return this.withoutMap(script, normalised(text));
    try {
      return this.throughMap(await this.maps.take(script.mapUrl, script.url));
    } catch {
      const why = `The source map of ${shown(script.url)} is missing or damaged, so leaks there have no line. Serve the map with the script.`;
      return () => ({ in: 'unknown', why });
    }
  }

  private throughMap(map: TraceMap): Trace {
    const found = new Map<string, string | undefined>();
    const fileOf = (source: string): string | undefined => {
      const content = sourceContentFor(map, source);
      const meant = content === null ? undefined : normalised(content);
      return this.files.find(source, meant === undefined ? undefined : (text) => text === meant);
    };
    return ({ line, column }) => {
      const needle = { line: Math.max(1, line), column: Math.max(0, column - 1) };
      let original = originalPositionFor(map, needle);
      if (original.source === null)
        original = originalPositionFor(map, { ...needle, bias: LEAST_UPPER_BOUND });
      const { source } = original;
      if (source === null) return { in: 'dependency', name: 'generated code' };
      if (isDependencyFile(`/${source}`) || GENERATED.test(source))
        return { in: 'dependency', name: source };
      const file = getOrAdd(found, source, () => fileOf(source));
      if (!file) return this.notFound(source);
      return {
        in: 'project',
        location: { file, line: original.line, column: original.column + 1 },
      };
    };
  }

  private withoutMap(script: Script, text: string): Trace {
    const lines = text.split('\n');
    const isInline = script.startLine > 0 || script.startColumn > 0;
    const name = isInline ? script.url.replace(/\/(?:[?#].*)?$/, '/index.html') : script.url;
    const file = text ? this.files.find(name, (each) => each.includes(text)) : undefined;
    const source = normalised(readText(file ?? '') ?? '');
    const offset = source.indexOf(text);
    const isPlain = lines.every(({ length }) => length <= MINIFIED_LINE_LENGTH);
    const before = source.slice(0, offset).split('\n');
    const why = `${shown(script.url)} has no source map, so leaks there have no line. Build it with source maps, or watch its development server.`;
    return (ran) => {
      if (!file || (lines[ran.line - 1]?.length ?? 0) > MINIFIED_LINE_LENGTH)
        return { in: 'unknown', why };
      if (offset >= 0) {
        const indent = ran.line === 1 ? (before.at(-1)?.length ?? 0) : 0;
        const location = { file, line: before.length - 1 + ran.line, column: ran.column + indent };
        return { in: 'project', location };
      }
      const aligned = isPlain ? align(lines, ran, source.split('\n')) : undefined;
      return aligned ? { in: 'project', location: { file, ...aligned } } : { in: 'unknown', why };
    };
  }

  private notFound(source: string): Origin {
    const why = `Sources such as ${shown(source)} were not found under ${this.files.root}, so leaks there have no line. Name the project's folder with --root.`;
    return { in: 'unknown', why };
  }
}
