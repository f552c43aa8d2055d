import type { Finding } from '../findings/verdict';
import { withoutMark, type Location } from '../source/location';
import { silencedKinds, silences } from '../source/silence';
import type { Fix } from './fixes/edit';
import { isCopiedBundle } from './facts/files';
import { languageOf } from './languages';
import { LineIndex } from './line-index';
import { markOf } from './marks';
import { parseText } from './parse';
import { NO_PROJECT, type Level, type Project } from './project';
import { RULES } from './rules';
import type { Problem } from './rules/rule';
import type { Node } from './tree';
import { Unit } from './unit';
import { Vocabulary } from './vocabulary';

const EXCERPT_MARGIN = 2;
const MAX_EXCERPT_WIDTH = 500;

export interface Warning extends Finding {
  /** A hint is a fault whose harm the project does not show. */
  level: Level | 'hint';
  /** Of the marked word. */
  length: number;
}

export interface FixableWarning extends Warning {
  /** Works the fixes out, which most callers never need. The best comes first. */
  fixes(): Fix[];
}

export interface Linted {
  warnings: FixableWarning[];
  syntaxError: { location: Location; message: string } | undefined;
}

/** False for a text of which no rule can speak. */
export function mayMatter(file: string, text: string, { catalogue }: Project): boolean {
  return Vocabulary.of(catalogue, languageOf(file) === 'dart').mayMatter(text);
}

/** Without `withTree`, a script is only checked for its syntax. */
export function parse(file: string, text: string, project = NO_PROJECT, withTree = true): Unit {
  return new Unit(file, text, parseText(file, text, withTree), project);
}

function doubted(unit: Unit, problem: Problem): Problem {
  if (!isCopiedBundle(unit)) return problem;
  return { ...problem, doubt: "This file seems to be a copy of a library's build." };
}

/** One problem for each node. Of several, the earliest rule's warning is kept, or else its hint. */
function problemsIn(unit: Unit): [kind: string, problem: Problem][] {
  const byNode = new Map<Node, [string, Problem]>();
  for (const [kind, rule] of Object.entries(RULES)) {
    const level = unit.project.levels[kind] ?? 'warning';
    if (level === 'off') continue;
    for (const problem of rule.check(unit).map((each) => doubted(unit, each))) {
      if (problem.doubt && !unit.project.wantsHints) continue;
      const earlier = byNode.get(problem.node)?.[1];
      if (!earlier || (earlier.doubt && !problem.doubt)) byNode.set(problem.node, [kind, problem]);
    }
  }
  return [...byNode.values()];
}

function warningOf(unit: Unit, index: LineIndex, kind: string, problem: Problem): FixableWarning {
  const { node, summary, advice, doubt, related = [], fixes } = problem;
  const mark = markOf(unit, node);
  const location = index.locationOf(mark.start);
  const firstLine = Math.max(1, location.line - EXCERPT_MARGIN);
  const lines = index.lines.slice(firstLine - 1, location.line + EXCERPT_MARGIN);
  return {
    kind,
    // Only a run can prove a finding.
    certainty: 'likely',
    summary: doubt ? `${summary} ${doubt}` : summary,
    advice,
    location,
    length: mark.end - mark.start,
    count: 1,
    evidence: [],
    level: doubt ? 'hint' : (unit.project.levels[kind] ?? 'warning'),
    excerpt: { firstLine, lines: lines.map((line) => line.slice(0, MAX_EXCERPT_WIDTH)) },
    related: related.map((each) => ({
      message: each.message,
      location: index.locationOf(markOf(unit, each.node).start),
    })),
    // In half-typed text, a fix could land anywhere.
    fixes: () => (unit.parsed.syntaxError ? [] : (fixes?.() ?? [])),
  };
}

export function lintUnit(file: string, unit: Unit): Linted {
  const { syntaxError } = unit.parsed;
  const problems = problemsIn(unit);
  if (problems.length === 0 && !syntaxError) return { warnings: [], syntaxError };

  const index = new LineIndex(file, unit.text);
  const warnings = problems
    .map(([kind, problem]) => warningOf(unit, index, kind, problem))
    .filter(({ kind, location }) => !silences(silencedKinds(index.lines, location.line), kind))
    .sort(({ location: a }, { location: b }) => a.line - b.line || a.column - b.column);
  return {
    warnings,
    syntaxError: syntaxError && {
      location: index.locationOf(syntaxError.offset),
      message: syntaxError.message,
    },
  };
}

export function lintText(file: string, text: string, project = NO_PROJECT): Linted {
  return lintUnit(file, parse(file, withoutMark(text), project, mayMatter(file, text, project)));
}
