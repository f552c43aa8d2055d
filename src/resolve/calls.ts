import { clipName } from '../../instrumentation/protocol/clip';
import { getOrAdd } from '../groups';
import { around } from '../lint/tree';
import type { ResolvedSite } from '../model/events';
import { locationKey, type Location } from '../source/location';
import { silencedKinds } from '../source/silence';
import type { SourceFiles } from './source-files';
import { handleOf } from './syntax/handle';
import { keepingOf, repeaterOf } from './syntax/keeping';
import { ParsedFile, type Grammar } from './syntax/parsed-file';
import { isOnConstant } from './syntax/receiver';
import { useOf, variableOf } from './syntax/result';

const CONTEXT_LINES = 2;
/** A longer line is minified code, which is not worth showing. */
const MAX_LINE_LENGTH = 500;
/** A larger file is a bundle, whose parsing would hold up the telemetry for seconds. */
const MAX_PARSED_LENGTH = 2 * 1024 * 1024;
/** A tree is many times the size of its text, so only the most recent are kept. */
const MAX_TREES = 16;

/** What the source says about one call. */
export type CallFacts = Pick<
  ResolvedSite,
  | 'excerpt'
  | 'variable'
  | 'use'
  | 'handle'
  | 'keeping'
  | 'isReleasedAfterWait'
  | 'repeatedBy'
  | 'silenced'
  | 'isOnConstant'
> & {
  /** It is an awaiting loop with nothing after it in its function. */
  readonly isLastLoop?: boolean;
  /** It stands outside every function and class. A bundler's wrapper hides that from an agent. */
  readonly isTopLevel?: boolean;
};

/** Reads calls in the user's source, each once. */
export class Calls {
  private readonly facts = new Map<string, CallFacts>();
  private readonly trees = new Map<string, ParsedFile | undefined>();

  constructor(
    private readonly files: SourceFiles,
    private readonly grammar: Grammar,
  ) {}

  at(location: Location): CallFacts {
    return getOrAdd(this.facts, locationKey(location), () => {
      const lines = this.files.linesOf(location.file);
      if (!lines || location.line > lines.length) return { use: 'unknown' };
      return { ...textFacts(lines, location), ...this.syntaxFacts(lines, location) };
    });
  }

  private syntaxFacts(lines: string[], { file, line, column }: Location): CallFacts {
    const parsed = getOrAdd(this.trees, file, () => this.parse(file, lines));
    const [oldest = ''] = this.trees.keys();
    if (this.trees.size > MAX_TREES) this.trees.delete(oldest);
    if (!parsed) return { use: 'unknown' };

    const call = parsed.callAt(line, column);
    const variable = variableOf(call);
    const use = useOf(parsed, call);
    return {
      variable: variable && clipName(variable),
      use: use === 'last-loop' ? 'dropped' : use,
      isLastLoop: use === 'last-loop',
      isTopLevel: call.kind !== 'file' && !around(call, 'function') && !around(call, 'class'),
      handle: handleOf(parsed, call),
      isOnConstant: isOnConstant(parsed, call) || undefined,
      ...keepingOf(parsed, call),
      repeatedBy: repeaterOf(parsed, call),
    };
  }

  private parse(file: string, lines: string[]): ParsedFile | undefined {
    const length = lines.reduce((sum, text) => sum + text.length, 0);
    try {
      return length > MAX_PARSED_LENGTH ? undefined : new ParsedFile(file, lines, this.grammar);
    } catch {
      // A verdict that needs the tree becomes a gap.
      return undefined;
    }
  }
}

function textFacts(lines: string[], { line }: Location): Pick<CallFacts, 'excerpt' | 'silenced'> {
  if ((lines[line - 1]?.length ?? 0) > MAX_LINE_LENGTH) return {};
  const firstLine = Math.max(1, line - CONTEXT_LINES);
  const shown = lines.slice(firstLine - 1, line + CONTEXT_LINES);
  return {
    excerpt: { firstLine, lines: shown.map((text) => text.slice(0, MAX_LINE_LENGTH)) },
    silenced: silencedKinds(lines, line)?.map(clipName),
  };
}
