import { dirname } from 'node:path';
import { pathToFileURL } from 'node:url';
import {
  AnyMap,
  LEAST_UPPER_BOUND,
  originalPositionFor,
  sourceContentFor,
  traceSegment,
  type TraceMap,
} from '@jridgewell/trace-mapping';
import { isUserFile } from '../../instrumentation/protocol/files';
import { getOrAdd } from '../groups';
import { baseName, type Location } from '../source/location';
import { align, sharpen } from './align';
import { readText, toPath, type SourceFiles } from './source-files';
import { isWebpackName, WebpackBuild } from './webpack';

/** TypeScript to JavaScript to a bundle is two maps. */
const MAX_MAP_DEPTH = 3;
/** A reference to a map stands in one of a file's last lines. */
const LAST_LINES = 5;

/** Hears why the frames of a file cannot be traced to the user's source. */
export type OnUnresolved = (file: string, message: string) => void;

/** Follows a script's frames back to what the user wrote. */
export class SourceMaps {
  private readonly maps = new Map<string, TraceMap | undefined>();
  private readonly webpack: WebpackBuild;

  /** `entry` is the program's main file, where that is known. */
  constructor(
    private readonly files: SourceFiles,
    entry: string | undefined,
    private readonly onUnresolved: OnUnresolved,
  ) {
    this.webpack = new WebpackBuild(files, entry);
  }

  /** There is none for code that only a compiler or a bundler wrote. */
  original(frame: Location): Location | undefined {
    let location = isWebpackName(frame.file) ? this.ofWebpackModule(frame) : frame;
    // A dependency's map may name any file, and none of them is the user's.
    for (let depth = 0; depth < MAX_MAP_DEPTH && location && isUserFile(location.file); depth++) {
      const { file } = location;
      const map = getOrAdd(this.maps, file, () => this.readMap(file, this.files.linesOf(file)));
      if (!map) break;
      location = this.through(map, location, file, this.files.linesOf(file) ?? []);
      if (location?.file === file) break;
    }
    return location;
  }

  /** `generated` is the file that the map belongs to, and `lines` the text that ran. */
  private through(
    map: TraceMap,
    ran: Location,
    generated: string,
    lines: string[],
  ): Location | undefined {
    const needle = { line: ran.line, column: ran.column - 1 };
    let found = originalPositionFor(map, needle);
    if (found.source === null)
      found = originalPositionFor(map, { ...needle, bias: LEAST_UPPER_BOUND });
    if (found.source === null) return undefined;

    const content = sourceContentFor(map, found.source) ?? undefined;
    const file = isWebpackName(found.source)
      ? this.webpackSource(found.source, generated)
      : toPath(found.source);
    if (file === undefined) return ran;
    if (content !== undefined) this.files.offer(file, content);

    const [segmentStart = needle.column] = traceSegment(map, ran.line - 1, needle.column) ?? [];
    const segment = lines[ran.line - 1]?.slice(segmentStart) ?? '';
    const source = this.files.linesOf(file)?.[found.line - 1]?.slice(found.column) ?? '';
    const column = found.column + 1 + sharpen(segment, needle.column - segmentStart, source);
    return { file, line: found.line, column };
  }

  private webpackSource(name: string, bundle: string | undefined): string | undefined {
    const file = this.webpack.sourceOf(name, bundle && dirname(bundle));
    if (file === undefined) {
      this.onUnresolved(
        bundle ?? name,
        `The source of ${name} was not found, so its calls cannot be shown on their own lines. ` +
          'Run the bundle inside the project that it was built from.',
      );
    }
    return file;
  }

  /** The frame is of a module that webpack runs with `eval`, or Node has already mapped it. */
  private ofWebpackModule(frame: Location): Location | undefined {
    const module = this.webpack.evaluated(frame.file);
    const file = this.webpackSource(frame.file, module?.bundle);
    if (file === undefined) return undefined;
    if (!isUserFile(file) || (!module && !frame.file.includes('?'))) return { ...frame, file };

    const ofModule = module && this.throughModule(frame, module.lines, module.bundle, file);
    if (ofModule) return ofModule;
    this.onUnresolved(
      file,
      `webpack changed the lines of ${baseName(file)} and gave no source map, so a finding there ` +
        "may be on the wrong line. Set devtool to 'source-map'.",
    );
    return { ...frame, file };
  }

  private throughModule(
    frame: Location,
    lines: string[],
    bundle: string,
    file: string,
  ): Location | undefined {
    const map = getOrAdd(this.maps, frame.file, () => this.readMap(bundle, lines));
    if (map) return this.through(map, frame, bundle, lines);
    const aligned = align(lines, frame, this.files.linesOf(file) ?? []);
    return aligned && { file, ...aligned };
  }

  private readMap(file: string, lines: string[] = []): TraceMap | undefined {
    const reference = lines
      .slice(-LAST_LINES)
      .map((text) => /^\/\/[#@] sourceMappingURL=(\S+)/.exec(text)?.[1])
      .findLast(Boolean);
    if (!reference) return undefined;
    try {
      return loadMap(reference, file);
    } catch {
      this.onUnresolved(
        file,
        `The source map of ${baseName(file)} is missing, damaged or over 64 MB, so its calls are ` +
          'shown on the lines that ran. Build it again with its map.',
      );
      return undefined;
    }
  }
}

/** Throws if the map cannot be read. It is never fetched from a server. */
function loadMap(reference: string, file: string): TraceMap {
  const inline = /^data:[^,]*;base64,(.*)/.exec(reference)?.[1];
  const base = pathToFileURL(file);
  if (inline !== undefined) return new AnyMap(Buffer.from(inline, 'base64').toString(), base.href);
  const { href } = new URL(reference, base);
  return new AnyMap(readText(toPath(href)) ?? '', href);
}
