// With no stack, a subscription's line is found from its handler, in the source as it is now.
import { clipText } from '../../../../instrumentation/protocol/clip';
import type { SiteRecord } from '../../../../instrumentation/protocol/telemetry';
import { getOrAdd } from '../../../groups';
import type { Member, Outline } from '../rewriter/outline';
import { WAITS } from '../rewriter/vocabulary';
import { positionOf, type Outlines } from './outlines';
import type { FunctionRef } from './service';

export const LOOP = 'await for';

/** What is known of a call. It names no line, so it still holds after a hot reload. */
export interface Clue {
  readonly file: string;
  /** The name that is called, such as `listen`. */
  readonly call: string;
  readonly className: string | undefined;
  /** The member that the handler is written in, or else that is the handler. */
  readonly member: string | undefined;
  /** The variable that holds the source, which tells two calls with one handler apart. */
  readonly source?: string | undefined;
  /** For a call that was found in the source: which of its member's calls of that name it is. */
  readonly ordinal?: number;
  /** For a handler that is written in place: where it starts, in lines from its member's start. */
  readonly within?: { readonly lines: number; readonly column: number };
}

/** The clue that a handler gives, if `file` holds it. */
export function clueOf(handler: FunctionRef, file: string, call: string): Clue {
  let outer = handler;
  while (outer.owner?.type === '@Function') outer = outer.owner;
  const className = outer.owner?.type === '@Class' ? outer.owner.name : undefined;
  // A constructor is `Class` or `Class.name`.
  const member = outer.name.split('.').findLast(Boolean);
  const isTearOff = outer === handler || outer.name === handler.name;
  if (isTearOff) return { file, call, className, member };
  const { line = 0, column = 0 } = handler.location ?? {};
  const within = { lines: line - (outer.location?.line ?? 0), column };
  return { file, call, className, member, within };
}

/** Gives ids to calls in the user's source. */
export class Sites {
  private readonly known = new Map<string, { id: number; clue: Clue }>();
  private readonly placed = new Set<string>();
  private unsent: SiteRecord[] = [];

  constructor(private outlines: Outlines) {}

  /** Whether a site is on this line. */
  isPlaced(file: string, line: number): boolean {
    return this.placed.has(`${file}:${line}`);
  }

  idOf(clue: Clue): number {
    return getOrAdd(this.known, JSON.stringify(clue), () => {
      const id = this.known.size + 1;
      this.send(id, clue);
      return { id, clue };
    }).id;
  }

  /** Finds every call again, and sends it under its old id. */
  reload(outlines: Outlines): void {
    this.outlines = outlines;
    this.placed.clear();
    for (const { id, clue } of this.known.values()) this.send(id, clue);
  }

  takeUnsent(): SiteRecord[] {
    return this.unsent.splice(0);
  }

  private send(id: number, clue: Clue): void {
    const outline = this.outlines.of(clue.file);
    const index = tokenOf(outline, clue);
    const frames: SiteRecord['frames'] = [];
    if (index !== undefined) {
      const [line, column] = positionOf(outline, index);
      frames.push([clipText(clue.file), line, column]);
      this.placed.add(`${clue.file}:${line}`);
    }
    this.unsent.push({ id, frames });
  }
}

function isCallAt({ tokens }: Outline, index: number, call: string): boolean {
  if (call === LOOP) return tokens.is(index, 'await') && tokens.is(index + 1, 'for');
  if (tokens.text(index) !== call) return false;
  if (WAITS.get(call)?.isGetter) return tokens.is(index - 1, '.', '?.');
  return tokens.is(tokens.afterTypeArguments(index + 1), '(');
}

/** The index of each call of a name in a member. */
export function callsIn(outline: Outline, { nameAt, end }: Member, call: string): number[] {
  const found: number[] = [];
  for (let index = nameAt + 1; index < end; index++) {
    if (isCallAt(outline, index, call)) found.push(index);
  }
  return found;
}

function siblingsOf({ types, topLevel }: Outline, { className }: Clue): readonly Member[] {
  return types.find(({ name }) => name === className)?.members ?? topLevel;
}

export function memberOf(outline: Outline, clue: Clue): Member | undefined {
  return siblingsOf(outline, clue).find(({ name }) => name === clue.member);
}

function tokenOf(outline: Outline, clue: Clue): number | undefined {
  const { types, topLevel, tokens } = outline;
  const siblings = siblingsOf(outline, clue);
  const member = memberOf(outline, clue);
  if (member && clue.ordinal !== undefined) {
    return callsIn(outline, member, clue.call)[clue.ordinal] ?? member.nameAt;
  }
  if (member && clue.within) return callBefore(outline, member, clue) ?? member.nameAt;

  const isPassed = (call: number): boolean => {
    const opener = tokens.afterTypeArguments(call + 1);
    for (let index = opener; index < tokens.partner(opener); index++) {
      if (tokens.text(index) === clue.member && tokens.is(index + 1, ',', ')')) return true;
    }
    return clue.member === undefined;
  };
  const everywhere = [...topLevel, ...types.flatMap(({ members }) => members)];
  for (const members of [siblings, everywhere]) {
    const calls = members.flatMap((each) => callsIn(outline, each, clue.call)).filter(isPassed);
    const onSource = calls.filter(
      (call) => tokens.text(call - 2) === clue.source || tokens.text(call - 4) === clue.source,
    );
    const likeliest = onSource.length > 0 ? onSource : calls;
    if (likeliest.length === 1 || (likeliest.length > 1 && !member)) return likeliest[0];
  }
  // With several calls or none, the handler itself is the nearest that is certain.
  return member?.nameAt;
}

/** The last call that starts before a handler which is written in place. */
function callBefore(outline: Outline, member: Member, { call, within }: Clue): number | undefined {
  const [firstLine] = positionOf(outline, member.start);
  const line = firstLine + (within?.lines ?? 0);
  const calls = callsIn(outline, member, call);
  if (calls.length === 1) return calls[0];
  return calls.findLast((index) => {
    const [callLine, callColumn] = positionOf(outline, index);
    return callLine < line || (callLine === line && callColumn < (within?.column ?? 0));
  });
}
