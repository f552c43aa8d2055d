// Decides which of the user's files get marks, and says so where one that needed them has none.
import { readFileSync } from 'node:fs';
import { basename, isAbsolute, join } from 'node:path';
import { compileFunction } from 'node:vm';
import type { Catalogue } from '../../catalogue/entries';
import { isUserFile } from '../../protocol/files';
import { hasBundledRxjs, markBundledRxjs } from '../../rewriter/bundled-rxjs';
import { fileTag, MARKS_GLOBAL } from '../../rewriter/marks';
import type { rewrite as Rewrite, Rewritten } from '../../rewriter/rewrite';
import type { Syntax } from '../../rewriter/syntax';
import { Vocabulary } from '../../rewriter/vocabulary';
import type { Probe } from '../probe/probe';
import type { Site } from '../probe/sites';
import { hideMarksInText } from './function-text';
import type { MarkHandler } from './marks';
import { markedFiles, pathOf, type MarkedFile } from './marked-files';

/** Parsing takes about a second for this much, which is a bundle and not a source file. */
const MAX_CODE_LENGTH = 2 * 1024 * 1024;
const SCRIPT_FILE = /\.(?:[cm]?[jt]s|[jt]sx)$|[\\/][^.\\/]+$/;

const UNKNOWN_LOADER = 'it was loaded in a way that Streamscope does not follow';
const UNPARSED = 'Streamscope could not parse it';
const TOO_LARGE = 'it is larger than 2 MB. Run the program from its sources';
const MINIFIED = 'it is minified. Run a development build';

const NO_MARKS: MarkedFile = { shifts: [], ownedLines: new Set(), isCompiled: false };

// Taken now, because the agent and the program's tests replace them later.
const [read, compile] = [readFileSync, compileFunction];

function syntaxOf(file: string): Syntax {
  if (/\.[cm]?ts$/.test(file)) return 'typescript';
  return file.endsWith('.tsx') ? 'tsx' : 'javascript';
}

/** The parser is loaded late, and not as a module, so that no hook or cache of the program's sees it. */
function loadRewriter(): typeof Rewrite {
  const file = join(__dirname, 'streamscope-rewriter.cjs');
  const module = { exports: {} as { rewrite: typeof Rewrite } };
  compile(read(file, 'utf8'), ['module', 'exports'], { filename: file })(module, module.exports);
  return module.exports.rewrite;
}

export class Rewriting {
  /** Why nothing may be rewritten now, as the end of a sentence. */
  obstacle: string | undefined;
  private vocabulary: Vocabulary | undefined;
  private rewriter: typeof Rewrite | undefined;
  /** Why each of these files got no marks. */
  private readonly reasons = new Map<string, string>();
  private readonly checked = new Set<number>();
  private readonly readFiles = new Map<string, MarkedFile | undefined>();

  constructor(
    private readonly probe: Probe,
    private readonly handler: MarkHandler,
    private catalogue: Catalogue,
  ) {
    probe.onUnmarked = (site): void => this.checkUnmarked(site);
    markedFiles.markedElsewhere = (file): MarkedFile | undefined =>
      this.wants(file) && handler.hasRunIn(file) ? this.fromDisk(file) : undefined;
  }

  describe(catalogue: Catalogue): void {
    this.catalogue = catalogue;
    this.vocabulary = undefined;
  }

  wants(file: string): boolean {
    return this.probe.isOn && isAbsolute(file) && isUserFile(file) && SCRIPT_FILE.test(file);
  }

  /** Gives the same code where it needs no mark. `isCompiled` says that it is no longer what the file holds. */
  mark(code: string, file: string, isCompiled: boolean): string {
    markedFiles.seen?.add(file);
    const marked = this.probe.guard(() => this.rewrite(code, file, isCompiled)) ?? code;
    return hasBundledRxjs(marked) ? this.withRxjsMarks(marked, file) : marked;
  }

  private withRxjsMarks(code: string, file: string): string {
    const marked = this.obstacle || code.includes('?.rxjs(') ? code : markBundledRxjs(code);
    if (marked.includes('?.rxjs(')) return marked;
    const reason =
      this.obstacle ?? 'it is minified, or is not its ES5 build. Run a development build';
    this.probe.gaps.note(
      `bundled ${fileTag(file)}`,
      `The RxJS that is bundled into ${basename(file)} was not watched, because ${reason}.`,
    );
    return marked;
  }

  private get words(): Vocabulary {
    this.vocabulary ??= new Vocabulary(this.catalogue, false, true);
    return this.vocabulary;
  }

  private rewrite(code: string, file: string, isCompiled: boolean): string | undefined {
    if (code.includes(`.${MARKS_GLOBAL}?.`) || !this.words.mayNeedMarks(code)) return undefined;
    const obstacle = code.length > MAX_CODE_LENGTH ? TOO_LARGE : this.obstacle;
    const syntax = isCompiled ? 'javascript' : syntaxOf(file);
    const rewritten = obstacle ? undefined : this.parse(code, file, syntax);
    if (!rewritten || rewritten.isMinified) {
      this.reasons.set(file, rewritten ? MINIFIED : (obstacle ?? UNPARSED));
      return undefined;
    }
    const { shifts, ownedLines } = rewritten;
    markedFiles.add(file, { shifts, ownedLines, isCompiled });
    if (rewritten.code !== code) hideMarksInText(Function.prototype);
    return rewritten.code;
  }

  private parse(code: string, file: string, syntax: Syntax): Rewritten | undefined {
    this.rewriter ??= loadRewriter();
    return this.rewriter(code, file, syntax, this.words);
  }

  /** A call that has no mark is usual. It is a gap only if it should have had one. */
  private checkUnmarked(site: Site): void {
    if (this.checked.has(site.id) || !site.frame) return;
    this.checked.add(site.id);
    const file = pathOf(site.frame.file);
    if (!this.wants(file) || this.handler.hasRunIn(file)) return;

    const marked = markedFiles.known(file);
    const [mappedFile = '', mappedLine = 0] = site.record?.frames[0] ?? [];
    if (this.handler.hasRunIn(mappedFile)) return;
    const isCompiledLater = !marked?.isCompiled && pathOf(mappedFile) === file;
    if (!this.mayBeOwned(file, isCompiledLater ? mappedLine : site.frame.line)) return;
    const reason = this.reasons.get(file) ?? UNKNOWN_LOADER;
    const message = `The owners of this file's subscriptions were not followed, because ${reason}.`;
    this.probe.gaps.note(`unmarked ${fileTag(file)}`, message, site);
  }

  private mayBeOwned(file: string, line: number): boolean {
    const marked = markedFiles.known(file) ?? this.fromDisk(file);
    return marked?.ownedLines.has(line) ?? true;
  }

  /** The marks that a file gets. Gives nothing where that cannot be told. */
  private fromDisk(file: string): MarkedFile | undefined {
    if (!this.readFiles.has(file)) this.readFiles.set(file, this.readMarks(file));
    return this.readFiles.get(file);
  }

  private readMarks(file: string): MarkedFile | undefined {
    let code: string;
    try {
      code = read(file, 'utf8');
    } catch {
      // Code that a program makes up in memory may be given any name.
      return NO_MARKS;
    }
    if (!this.words.mayNeedMarks(code)) return NO_MARKS;
    const rewritten =
      code.length > MAX_CODE_LENGTH ? undefined : this.parse(code, file, syntaxOf(file));
    return (
      rewritten && { shifts: rewritten.shifts, ownedLines: rewritten.ownedLines, isCompiled: false }
    );
  }
}
