import { mkdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import type { Catalogue } from '../../../../instrumentation/catalogue/entries';
import { DART_AGENT_FOLDER } from '../../../../instrumentation/protocol/heap';
import { addTo } from '../../../groups';
import { rewriteFile } from '../rewriter';
import { Declarations } from '../rewriter/declarations';
import type { FileRewrite, Program, SourceFile } from '../rewriter/file';
import { insertionsOf } from '../rewriter/insertions';
import { outlineOf } from '../rewriter/outline';
import { AGENT_FILES } from './agent-files';
import { Shifts } from './columns';
import type { Packages } from './packages';

/** Tells a file's versions apart without reading it. */
export function stampOf(file: string): string {
  try {
    const { ctimeMs, mtimeMs, size } = statSync(file);
    return `${ctimeMs} ${mtimeMs} ${size}`;
  } catch {
    return 'missing';
  }
}

export function writeInto(root: string, path: string, text: string): void {
  const file = join(root, path);
  mkdirSync(dirname(file), { recursive: true });
  writeFileSync(file, text);
}

/**
 * Has the compiler read a file from `root` if it is there, and under its real name all the same.
 */
export function overlayFlags(root: string): string[] {
  const roots = [root, '/'].map((each) => `--filesystem-root=${pathToFileURL(join(each, '/'))}`);
  return ['--filesystem-scheme=file', ...roots];
}

/** Rewritten copies of the files of a program. The originals are only read. */
export class Overlay {
  /** The stamp of every file that the program is made of. */
  readonly stamps: Record<string, string> = {};
  private readonly files = new Map<string, SourceFile>();
  private readonly rewrites = new Map<string, FileRewrite>();
  private readonly importers = new Map<string, string[]>();
  private readonly abandoned = new Set<string>();
  private readonly program: Program;

  /** `isLeftAlone` picks the files that are followed, and not rewritten. */
  constructor(
    entries: readonly string[],
    packages: Packages,
    catalogue: Catalogue,
    isLeftAlone: (file: string) => boolean = (): boolean => false,
  ) {
    const paths = new Set(entries);
    // The set grows while it is walked.
    for (const path of paths) {
      const file = this.read(path, packages);
      for (const uri of file?.outline.uris ?? []) {
        const imported = packages.pathOf(uri, path);
        if (!imported) continue;
        paths.add(imported);
        addTo(this.importers, imported, path);
      }
      if (file && !isLeftAlone(path)) this.files.set(path, file);
    }
    this.program = {
      catalogue,
      declarations: new Declarations([...this.files.values()].map(({ outline }) => outline)),
      hooksUri: `file://${DART_AGENT_FOLDER}/hooks.dart`,
      hasRiverpod: packages.rootOf('riverpod') !== undefined,
    };
    for (const [path, file] of this.files) this.rewrites.set(path, rewriteFile(file, this.program));
  }

  /** What had to be left as it was, as `file:line`, or as a file alone. */
  get skipped(): string[] {
    const lines = [...this.files.values()]
      .filter(({ path }) => !this.abandoned.has(path))
      .flatMap(({ path, skippedLines }) => [...skippedLines].map((line) => `${path}:${line}`));
    return [...this.abandoned, ...lines];
  }

  /** These files, and all that need one of them. */
  dependentsOf(files: readonly string[]): Set<string> {
    const found = new Set(files);
    for (const file of found) {
      for (const importer of this.importers.get(file) ?? []) found.add(importer);
    }
    return found;
  }

  /** Writes the overlay, and a twin in which all code is shifted. See `Shifts`. */
  write(root: string, twinRoot: string): Shifts {
    const shifts = new Shifts();
    for (const each of [root, twinRoot]) rmSync(each, { recursive: true, force: true });
    for (const [path, rewrite] of this.rewrites) {
      if (rewrite.wraps.length === 0) continue;
      const { tokens, importOffset } = rewrite.file.outline;
      const insertions = insertionsOf(rewrite.wraps);
      const [text, twin] = shifts.add(tokens.source, insertions, importOffset, rewrite.assertions);
      writeInto(root, path, text);
      writeInto(twinRoot, path, twin);
    }
    for (const [name, text] of Object.entries(AGENT_FILES)) {
      for (const each of [root, twinRoot]) writeInto(each, join(DART_AGENT_FOLDER, name), text);
    }
    return shifts;
  }

  /**
   * Takes back what may have caused errors on these lines of a file: the calls on each line, or
   * else those of its member, or else all of the file. Says whether there was anything to take.
   */
  retreat(path: string, lines: readonly number[]): boolean {
    const rewrite = this.rewrites.get(path);
    if (!rewrite || rewrite.wraps.length === 0 || this.abandoned.has(path)) return false;
    const { file } = rewrite;
    let isExplained = true;
    for (const line of lines) {
      const calls = rewrite.members.find(({ first, last }) => first <= line && line <= last)?.calls;
      const suspects = calls?.includes(line) ? [line] : (calls ?? []);
      for (const suspect of suspects) file.skippedLines.add(suspect);
      isExplained &&= suspects.length > 0;
    }
    if (!isExplained) this.abandoned.add(path);
    // With no members to rewrite, a library gets only the import that its parts need.
    const outline = isExplained ? file.outline : { ...file.outline, types: [], topLevel: [] };
    this.rewrites.set(path, rewriteFile({ ...file, outline }, this.program));
    return true;
  }

  private read(path: string, packages: Packages): SourceFile | undefined {
    this.stamps[path] = stampOf(path);
    let source: string;
    try {
      // The compiler does not count a byte order mark.
      source = readFileSync(path, 'utf8').replace(/^\uFEFF/, '');
    } catch {
      // The compiler reports it, if this configuration needs it.
      return undefined;
    }
    const isDependency = packages.isDependency(path);
    return { path, outline: outlineOf(source), isDependency, skippedLines: new Set() };
  }
}
