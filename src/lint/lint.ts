import type { Finding } from '../findings/verdict';
import { linesOf, type Location } from '../source/location';
import { SILENCE_MARK, chainStart, silencedKinds, silences } from '../source/silence';
import { parseDart } from './dart';
import { Style, applyEdits, insert, type Edit, type Fix } from './fixes/edit';
import { cancelFirst, keepAndCancel } from './fixes/keep';
import { releaseShared } from './fixes/share';
import { MAY_MATTER, languageOf } from './languages';
import { RULES } from './rules';
import { subscriptionsIn } from './subscriptions';
import type { Node } from './tree';
import { Unit, countBelow } from './unit';

export type Level = 'off' | 'warning' | 'error';
export type Levels = Readonly<Record<string, Level>>;

export interface Warning extends Finding {
  level: Level;
  /** Of the marked word. */
  length: number;
  fix: Fix | undefined;
}

export interface Linted {
  warnings: Warning[];
  syntaxError: { location: Location; message: string } | undefined;
}

/** Each pass applies the fixes that do not touch one another. */
const MAX_FIX_PASSES = 50;

/** Offsets and places in one text. */
class Positions {
  readonly lines: string[];
  private readonly starts: number[];

  constructor(private readonly file: string, text: string) {
    this.lines = linesOf(text);
    this.starts = [0, ...Array.from(text.matchAll(/\r\n|\r|\n/g), (match) => match.index + match[0].length)];
  }

  locationOf(offset: number): Location {
    const line = countBelow(this.starts.length, (index) => (this.starts[index] as number) <= offset);
    return { file: this.file, line, column: offset - this.startOf(line) + 1 };
  }

  startOf(line: number): number {
    return this.starts[line - 1] ?? 0;
  }
}

function parse(file: string, text: string): Unit {
  const language = languageOf(file) ?? 'javascript';
  // TypeScript's parser takes a tenth of a second to load, which a Dart project need not pay.
  const parsed = language === 'dart' ? parseDart(text) : (require('./script') as typeof import('./script')).parseScript(file, text, MAY_MATTER.test(text));
  return new Unit(language, text, parsed);
}

function markOf(unit: Unit, node: Node): [start: number, length: number] {
  const named = node.kind === 'call' && !node.isNew ? node.callee : node;
  if (named.kind === 'member') return [named.nameStart, named.name.length];
  const nameAt = named.kind === 'function' && named.name ? unit.text.indexOf(`${named.name}(`, named.start) : -1;
  const start = nameAt >= 0 && nameAt < named.end ? nameAt : named.start;
  return [start, /^(?:new\s+)?[\w$]+/.exec(unit.text.slice(start, start + 100))?.[0].length ?? 1];
}

const withoutMark = (text: string): string => text.replace(/^\uFEFF/, '');

export function lintText(file: string, given: string, levels: Levels = {}): Linted {
  const text = withoutMark(given);
  const unit = parse(file, text);
  const { syntaxError } = unit.parsed;
  const problems = Object.entries(RULES).flatMap(([kind, rule]) => (levels[kind] === 'off' ? [] : rule.check(unit).map((problem) => ({ kind, ...problem }))));
  if (problems.length === 0 && !syntaxError) return { warnings: [], syntaxError };

  const positions = new Positions(file, text);
  const marked = new Set<Node>();
  const warnings = problems.flatMap(({ kind, node, summary, advice, related = [], fix }): Warning[] => {
    const [start, length] = markOf(unit, node);
    const location = positions.locationOf(start);
    if (marked.has(node) || !marked.add(node) || silences(silencedKinds(positions.lines, location.line), kind)) return [];
    const firstLine = Math.max(1, location.line - 2);
    return [{
      kind, summary, advice, location, length, count: 1, evidence: [], level: levels[kind] ?? 'warning',
      // In half-typed text, a fix could land anywhere.
      fix: syntaxError ? undefined : fix,
      excerpt: { firstLine, lines: positions.lines.slice(firstLine - 1, location.line + 2).map((line) => line.slice(0, 500)) },
      related: related.map((each) => ({ message: each.message, location: positions.locationOf(markOf(unit, each.node)[0]) })),
    }];
  });
  warnings.sort((a, b) => a.location.line - b.location.line || a.location.column - b.location.column);
  return { warnings, syntaxError: syntaxError && { location: positions.locationOf(syntaxError.offset), message: syntaxError.message } };
}

/** The text with every fix applied. A fix that would break its syntax is left out. */
export function fixText(file: string, given: string, levels: Levels = {}): { text: string; fixed: number } {
  let text = withoutMark(given);
  let { warnings } = lintText(file, text, levels);
  const before = warnings.length;
  for (let pass = 0; pass < MAX_FIX_PASSES; pass++) {
    const taken: Edit[] = [];
    const touches = (edit: Edit): boolean => taken.some(({ start, end }) => edit.start <= end && start <= edit.end);
    for (const { fix } of warnings) if (fix && !fix.edits.some(touches)) taken.push(...fix.edits);
    const next = applyEdits(text, taken);
    const linted = taken.length > 0 ? lintText(file, next, levels) : undefined;
    if (!linted || linted.syntaxError) break;
    [text, { warnings }] = [next, linted];
  }
  return { text: given.slice(0, given.length - withoutMark(given).length) + text, fixed: Math.max(0, before - warnings.length) };
}

/** What can be done about a warning, or about a finding of a run, on a line. */
export function fixesAt(file: string, text: string, line: number, kind: string, levels: Levels = {}): Fix[] {
  const unit = parse(file, text);
  const positions = new Positions(file, text);
  const isHere = (node: Node): boolean => positions.locationOf(markOf(unit, node)[0]).line === line;
  const fixes = lintText(file, text, levels).warnings.filter(({ location }) => location.line === line).map(({ fix }) => fix);
  // A run has proved what lint could not see, so the fix does not wait for lint to agree.
  if (fixes.length === 0 && !unit.parsed.syntaxError) {
    const leaked = ['pile-up', 'outlived-owner'].includes(kind) ? subscriptionsIn(unit).filter(({ call }) => isHere(call)) : [];
    fixes.push(...leaked.flatMap((each) => [kind === 'pile-up' ? cancelFirst(unit, each) : undefined, keepAndCancel(unit, each)]));
    if (kind === 'orphaned-source') fixes.push(...unit.callsTo('shareReplay', 'asBroadcastStream').filter(isHere).map((share) => releaseShared(unit, share)));
  }
  const style = Style.of(unit);
  const start = positions.startOf(chainStart(positions.lines, line - 1) + 1);
  const comment = `${style.indentAt(start + 1)}// ${SILENCE_MARK} ${kind} -- say why this is safe${style.newline}`;
  return [...fixes.flatMap((fix) => fix ?? []), { title: `Silence ${kind} here, with a reason`, edits: [insert(start, comment)] }];
}
