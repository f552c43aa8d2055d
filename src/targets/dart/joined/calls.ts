// The calls in the user's source that subscribe or wait. With no stack, they give the line of what
// has no handler of the user's, and they show what a look has failed to find.
import { addTo } from '../../../groups';
import type { Member, Outline } from '../rewriter/outline';
import type { Tokens } from '../rewriter/tokens';
import { STATE_CHANGES, WAITS } from '../rewriter/vocabulary';
import type { Code } from './code';
import type { Coverage } from './coverage';
import { positionOf, rangeOf } from './outlines';
import type { FileRange } from './sightings';
import { callsIn, LOOP, type Clue } from './sites';

const FILES_PER_LOOK = 10;

export interface UsersCall {
  readonly clue: Clue;
  /** The same for one call after a hot reload. */
  readonly key: string;
  readonly name: FileRange;
  /** The line of its name. */
  readonly line: number;
  readonly statement: FileRange;
  /** The words of its statement that come before it, or those of a loop's header. */
  readonly words: readonly string[];
}

function statementStart(tokens: Tokens, index: number): number {
  let start = index;
  while (start > 0 && !tokens.is(start - 1, ';', '{', '}')) {
    start = Math.min(start - 1, tokens.partner(start - 1));
  }
  return start;
}

function wordsBetween(tokens: Tokens, from: number, to: number): string[] {
  const indexes = Array.from({ length: to - from }, (_, offset) => from + offset);
  return indexes.filter((index) => tokens.isWord(index)).map((index) => tokens.text(index));
}

/** A name, and the variables and getters of a file that are declared in terms of it. */
export function aliasesIn({ tokens }: Outline, name: string): string[] {
  const aliases = [name];
  for (let index = 0; index < tokens.length; index++) {
    if (!tokens.is(index, name)) continue;
    const equals = tokens.find(statementStart(tokens, index), '=', '=>', ';');
    if (tokens.is(equals, '=', '=>') && tokens.isWord(equals - 1)) {
      aliases.push(tokens.text(equals - 1));
    }
  }
  return aliases;
}

export class Calls {
  private readonly byName = new Map<string, UsersCall[]>();
  private readonly files: string[] = [];
  private readonly aliases = new Map<string, Set<string>>();
  /** The keys of the calls whose functions have run. */
  private ran = new Set<string>();
  private turn = 0;

  private constructor(
    private readonly code: Code,
    private readonly coverage: Coverage,
    private readonly allFiles: readonly string[],
  ) {}

  /** `acquires` names the calls that subscribe. */
  static async of(code: Code, coverage: Coverage, acquires: readonly string[]): Promise<Calls> {
    const files = [...(await code.usersScripts()).keys()];
    const calls = new Calls(code, coverage, files);
    const names = [...acquires, LOOP, ...WAITS.keys(), ...STATE_CHANGES, 'asBroadcastStream'];
    for (const file of files) calls.scan(file, names);
    return calls;
  }

  /** A hot reload has the VM forget what has run. */
  remember(earlier: Calls): void {
    this.ran = earlier.ran;
  }

  async updateNextFiles(): Promise<void> {
    const files = this.files.slice(this.turn, this.turn + FILES_PER_LOOK);
    this.turn += FILES_PER_LOOK;
    if (this.turn >= this.files.length) this.turn = 0;
    for (const file of files) await this.update(file, false);
  }

  /** `withCalls` is for `neverPassed`, and may stop the program for more than a frame. */
  async updateAll(withCalls: boolean): Promise<void> {
    for (const file of this.files) await this.update(file, withCalls);
  }

  /** The calls of this name in functions that have run. */
  thatHaveRun(name: string): UsersCall[] {
    return (this.byName.get(name) ?? []).filter(({ key }) => this.ran.has(key));
  }

  /** The awaited calls that the program has come to, and never got past. */
  neverPassed(): UsersCall[] {
    return [...WAITS.keys(), ...STATE_CHANGES]
      .flatMap((name) => this.thatHaveRun(name))
      .filter(({ words }) => words.includes('await'))
      .filter(({ statement }) => this.coverage.hasStoppedAt(statement));
  }

  /** The call of this name on a source, if only one has run. `label` is the source's variable. */
  onSource(name: string, label: string | undefined): Clue | undefined {
    if (label === undefined) return undefined;
    const aliases = this.aliasesOf(label);
    const [call, another] = this.thatHaveRun(name).filter(({ words }) =>
      words.some((word) => aliases.has(word)),
    );
    return another ? undefined : call?.clue;
  }

  private async update(file: string, withCalls: boolean): Promise<void> {
    await this.coverage.read(file, withCalls);
    for (const { key, name } of [...this.byName.values()].flat()) {
      if (name.file === file && this.coverage.hasRun(name)) this.ran.add(key);
    }
  }

  private aliasesOf(label: string): Set<string> {
    const known = this.aliases.get(label);
    if (known) return known;
    const outlines = this.allFiles.map((file) => this.code.outlines.of(file));
    const aliases = new Set(outlines.flatMap((outline) => aliasesIn(outline, label)));
    this.aliases.set(label, aliases);
    return aliases;
  }

  private scan(file: string, names: readonly string[]): void {
    const outline = this.code.outlines.of(file);
    const present = names.filter((name) =>
      outline.tokens.source.includes(name.split(' ')[0] ?? ''),
    );
    const scopes = [{ name: undefined, members: outline.topLevel }, ...outline.types];
    const found = scopes.flatMap(({ name: className, members }) =>
      members.flatMap((member) =>
        present.flatMap((call) =>
          callsOf(outline, member, { file, call, className, member: member.name }),
        ),
      ),
    );
    for (const call of found) addTo(this.byName, call.clue.call, call);
    if (found.length > 0) this.files.push(file);
  }
}

function callsOf(outline: Outline, member: Member, clue: Clue): UsersCall[] {
  const { tokens } = outline;
  return callsIn(outline, member, clue.call).map((index, ordinal) => {
    const isLoop = clue.call === LOOP;
    const start = isLoop ? index : Math.max(statementStart(tokens, index), member.start);
    const end = isLoop ? tokens.partner(index + 2) : tokens.find(index, ';');
    return {
      clue: { ...clue, ordinal },
      key: JSON.stringify({ ...clue, ordinal }),
      name: rangeOf(clue.file, outline, index, index),
      line: positionOf(outline, index)[0],
      statement: rangeOf(clue.file, outline, start, end),
      words: wordsBetween(tokens, start, isLoop ? end : index),
    };
  });
}
