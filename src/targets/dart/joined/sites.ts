import { clipText } from '../../../../instrumentation/protocol/clip';
import { isUserFile } from '../../../../instrumentation/protocol/files';
import type { SiteRecord } from '../../../../instrumentation/protocol/telemetry';
import { SourceFiles, toPath } from '../../../resolve/source-files';
import { indentOf } from '../../../source/layout';
import type { Call, Frame, FunctionRef, SourceLocation } from './service';

/** A handler that is written in place begins within this many lines of its `listen`. */
const LOOK_BACK = 3;

export const isSdk = ({ location }: { location?: SourceLocation }): boolean =>
  location?.script.uri.startsWith('dart:') ?? true;

/** Gives ids to places in the user's Dart code. */
export class Sites {
  private readonly paths = new Map<string, string>();
  private readonly ids = new Map<string, number>();
  private readonly files = new SourceFiles();
  private unsent: SiteRecord[] = [];

  constructor(private readonly call: Call) {}

  /** The innermost frame that is the user's, and its site. */
  async ofStack(frames: Frame[]): Promise<{ frame: Frame; site: number } | undefined> {
    let indirect = false;
    for (const frame of frames) {
      if (!frame.location || isSdk(frame)) continue;
      const file = await this.pathOf(frame.location);
      if (isUserFile(file)) {
        const { line = 1, column = 1 } =
          frame.location.line === undefined ? this.loopIn(file, frame.function) : frame.location;
        return {
          frame,
          site: this.intern(file, line, column, { indirect, topLevel: isGlobal(frame.function) }),
        };
      }
      indirect = true;
    }
    return undefined;
  }

  /**
   * With no stack: the `listen` that was given this function, if the source shows just one, or else
   * the function itself.
   */
  async ofHandler({ name, location }: FunctionRef): Promise<number | undefined> {
    const file = location && (await this.pathOf(location));
    if (!file || !isUserFile(file)) return undefined;
    const { line = 1, column = 1 } = location;
    const lines = this.files.linesOf(file) ?? [];
    const isNamed = /^[\w$]+$/.test(name);
    const first = isNamed ? 0 : Math.max(0, line - 1 - LOOK_BACK);
    const text = isNamed
      ? lines.join('\n')
      : [...lines.slice(first, line - 1), lines[line - 1]?.slice(0, column - 1)].join('\n');
    const pattern = isNamed
      ? new RegExp(String.raw`\blisten\(\s*(?:this\.)?${name.replaceAll('$', '\\$')}\s*[,)]`, 'g')
      : /\b(?:listen|forEach)\(\s*$/g;
    const [match, another] = text.matchAll(pattern);
    if (!match || another) return this.intern(file, line, column, {});
    const before = text.slice(0, match.index).split('\n');
    return this.intern(file, first + before.length, (before.at(-1)?.length ?? 0) + 1, {});
  }

  takeUnsent(): SiteRecord[] {
    return this.unsent.splice(0);
  }

  /**
   * The VM gives no position for the start of an `await for`. It is found in the source if the
   * function has just one, and otherwise the function stands for it.
   */
  private loopIn(file: string, ref: FunctionRef | undefined): Omit<SourceLocation, 'script'> {
    const { line = 1, column } = ref?.location ?? {};
    const [head = '', ...rest] = this.files.linesOf(file)?.slice(line - 1) ?? [];
    const end = rest.findIndex((text) => /^\s*\}/.test(text) && indentOf(text) <= indentOf(head));
    const loops = [head, ...rest.slice(0, Math.max(0, end))].flatMap((text, index) =>
      [...text.matchAll(/\bawait\s+for\b/g)].map((match) => ({
        line: line + index,
        column: match.index + 1,
      })),
    );
    return loops.length === 1 ? (loops[0] ?? {}) : { line, column };
  }

  private intern(
    file: string,
    line: number,
    column: number,
    { indirect, topLevel }: { indirect?: boolean; topLevel?: boolean },
  ): number {
    const key = `${file}:${line}:${column} ${Boolean(indirect)}`;
    if (!this.ids.has(key)) {
      this.ids.set(key, this.ids.size + 1);
      this.unsent.push({
        id: this.ids.size,
        frames: [[clipText(file), line, column]],
        indirect: indirect || undefined,
        topLevel: topLevel || undefined,
      });
    }
    return this.ids.get(key) as number;
  }

  /** A stack's text names `package:` files, which only the VM can find. */
  async resolveIn(stack: string): Promise<string> {
    const uris = new Set(stack.match(/package:[^\s:)]+/g));
    for (const uri of uris) stack = stack.replaceAll(uri, await this.pathOf({ script: { uri } }));
    return stack;
  }

  private async pathOf({ script: { uri } }: SourceLocation): Promise<string> {
    if (!this.paths.has(uri)) {
      const resolved = uri.startsWith('package:')
        ? (
            await this.call<{ uris: (string | null)[] }>('lookupResolvedPackageUris', {
              uris: [uri],
            })
          ).uris[0]
        : uri;
      this.paths.set(uri, toPath(resolved ?? ''));
    }
    return this.paths.get(uri) as string;
  }
}

/** The initialiser of a top-level or static variable, whose value lives as long as the program. */
function isGlobal(ref: FunctionRef | undefined): boolean {
  return (
    (ref as { _kind?: string } | undefined)?._kind === 'FieldInitializer' && ref?.static === true
  );
}
