import { isAbsolute } from 'node:path';
import { clipName, clipText } from '../../instrumentation/protocol/clip';
import { isDependencyFile, isUserFile } from '../../instrumentation/protocol/files';
import type { Batch, ErrorRecord, SiteRecord } from '../../instrumentation/protocol/telemetry';
import type { ResolvedSite, ResolvedBatch, ResolvedError, StackLine } from '../model/events';
import type { Location } from '../source/location';
import { silencedKinds } from '../source/silence';
import { useAt, variableAt } from '../source/statement';
import { SourceFiles } from './source-files';

const CONTEXT_LINES = 2;
/** Longer lines are minified code: not worth showing, and slow to read. */
const MAX_LINE_LENGTH = 500;
const MAX_STACK_LINES = 40;
/** The position in a line of a V8 stack, or of a Dart one. */
const STACK_POSITION = /^\s*(?:at|#\d+)\s+(?:[^(]*\()?(?:async )?(.+?):(\d+)(?::(\d+))?\)?$/;

const isUsers = ({ file }: Location): boolean => isAbsolute(file) && isUserFile(file);

/** Looks up one program's sites and stacks in its source, so that nothing later needs the files. */
export class SiteResolver {
  private readonly files = new SourceFiles();

  resolve({ sites, errors, ...rest }: Batch, program: number): ResolvedBatch {
    return {
      ...rest,
      program,
      sites: sites?.flatMap((site) => this.resolveSite(site) ?? []),
      errors: errors?.map((error) => this.resolveError(error)),
    };
  }

  private resolveSite({ id, frames, indirect, topLevel }: SiteRecord): ResolvedSite | undefined {
    const locations = frames.map((frame) => this.files.original(...frame));
    const first = locations.findIndex(isUsers);
    const [location, caller] = locations.slice(first).filter(isUsers);
    if (first < 0 || !location) return undefined;
    const resolved = this.describe(id, location);
    const isLoop = /\bfor\s+await\b/.test(
      resolved.excerpt?.lines[location.line - resolved.excerpt.firstLine] ?? '',
    );
    // A loop with nothing after it holds up whoever awaits its function, or whoever imports its module.
    if (isLoop && (topLevel || (caller && this.describe(id, caller).use === 'awaited')))
      resolved.use = 'awaited';
    const isBundled = locations
      .slice(0, first)
      .some(({ file }) => isDependencyFile(file) && !/[\\/](?:rxjs|streamscope)[\\/]/.test(file));
    return {
      ...resolved,
      indirect: indirect || isBundled || undefined,
      topLevel: first === 0 ? topLevel : undefined,
    };
  }

  private describe(id: number, location: Location): ResolvedSite {
    const { line, column } = location;
    const lines = this.files.linesOf(location.file);
    if (!lines || (lines[line - 1]?.length ?? Infinity) > MAX_LINE_LENGTH)
      return { id, location, use: 'dropped' };
    const firstLine = Math.max(1, line - CONTEXT_LINES);
    const variable = variableAt(lines, line, column);
    return {
      id,
      location,
      excerpt: {
        firstLine,
        lines: lines
          .slice(firstLine - 1, line + CONTEXT_LINES)
          .map((text) => text.slice(0, MAX_LINE_LENGTH)),
      },
      variable: variable && clipName(variable),
      use: useAt(lines, line, column),
      silenced: silencedKinds(lines, line)?.map(clipName),
    };
  }

  private resolveError({ chain, ...rest }: ErrorRecord): ResolvedError {
    const resolvedChain = chain.map(({ stack = '', ...text }) => ({
      ...text,
      stack: this.stackLines(stack.replace(text.message, '')),
    }));
    const thrown = resolvedChain[0]?.stack.find(({ location }) => location)?.location;
    return { ...rest, chain: resolvedChain, thrownAt: thrown && this.describe(0, thrown) };
  }

  private stackLines(stack: string): StackLine[] {
    return stack
      .split('\n')
      .filter((text) => /^\s*(?:at |#\d+\s|<asynchronous)/.test(text))
      .slice(0, MAX_STACK_LINES)
      .map((text) => {
        const [, file, line, column = '1'] =
          (text.length <= MAX_LINE_LENGTH && STACK_POSITION.exec(text)) || [];
        const location =
          file !== undefined && Number(line) < 2 ** 31 && Number(column) < 2 ** 31
            ? this.files.original(file, Number(line), Number(column))
            : undefined;
        return {
          text: clipText(text.trim()),
          location: location && isUsers(location) ? location : undefined,
        };
      });
  }
}
