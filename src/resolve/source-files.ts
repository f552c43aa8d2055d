import { readFileSync, statSync } from 'node:fs';
import { isAbsolute } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import {
  AnyMap,
  originalPositionFor,
  sourceContentFor,
  type TraceMap,
} from '@jridgewell/trace-mapping';
import { linesOf, type Location } from '../source/location';

/** A bundle or its map may be this large. Beyond it, positions are left as they ran. */
const MAX_FILE_BYTES = 64 * 1024 * 1024;
/** TypeScript to JavaScript to a bundle is two maps. */
const MAX_MAP_DEPTH = 3;

export function toPath(file: string): string {
  try {
    return file.startsWith('file:') ? fileURLToPath(file) : file;
  } catch {
    return file;
  }
}

function readText(file: string): string | undefined {
  try {
    const stats = isAbsolute(file) ? statSync(file) : undefined;
    return stats?.isFile() && stats.size <= MAX_FILE_BYTES ? readFileSync(file, 'utf8') : undefined;
  } catch {
    return undefined;
  }
}

/** The source files and source maps of one program, each read once. */
export class SourceFiles {
  private readonly texts = new Map<string, string[] | undefined>();
  private readonly maps = new Map<string, TraceMap | undefined>();

  linesOf(file: string): string[] | undefined {
    if (!this.texts.has(file)) {
      const text = readText(file);
      this.texts.set(file, text === undefined ? undefined : linesOf(text));
    }
    return this.texts.get(file);
  }

  /** Follows source maps on disk back to what the user wrote. */
  original(file: string, line: number, column: number): Location {
    let location: Location = {
      file: toPath(file),
      line: Math.max(1, line),
      column: Math.max(1, column),
    };
    for (let depth = 0; depth < MAX_MAP_DEPTH; depth++) {
      const map = this.mapOf(location.file);
      const found =
        map && originalPositionFor(map, { line: location.line, column: location.column - 1 });
      if (!map || !found?.source || toPath(found.source) === location.file) break;
      location = { file: toPath(found.source), line: found.line, column: found.column + 1 };
      const embedded = this.linesOf(location.file) ? null : sourceContentFor(map, found.source);
      if (embedded !== null) this.texts.set(location.file, linesOf(embedded));
    }
    return location;
  }

  private mapOf(file: string): TraceMap | undefined {
    if (!this.maps.has(file)) this.maps.set(file, this.readMap(file));
    return this.maps.get(file);
  }

  private readMap(file: string): TraceMap | undefined {
    const reference = this.linesOf(file)
      ?.slice(-5)
      .map((text) => /^\/\/[#@] sourceMappingURL=(\S+)/.exec(text)?.[1])
      .findLast(Boolean);
    if (!reference) return undefined;
    try {
      const inline = /^data:[^,]*;base64,(.*)/.exec(reference)?.[1];
      const url =
        inline === undefined ? new URL(reference, pathToFileURL(file)) : pathToFileURL(file);
      const json =
        inline === undefined
          ? readText(fileURLToPath(url))
          : Buffer.from(inline, 'base64').toString();
      return json === undefined ? undefined : new AnyMap(json, url.href);
    } catch {
      // A broken map leaves the position as it ran, which is still true.
      return undefined;
    }
  }
}
