import type { Finding } from '../findings/verdict';
import { withoutMark, type Location } from '../source/location';
import { silencedKinds, silences } from '../source/silence';
import { parseDart } from './dart';
import type { Fix } from './fixes/edit';
import { MAY_MATTER, languageOf } from './languages';
import { Positions, markOf } from './positions';
import { RULES } from './rules';
import type { Node } from './tree';
import { Unit } from './unit';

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

export function parse(file: string, text: string): Unit {
  const language = languageOf(file) ?? 'javascript';
  // TypeScript's parser takes a tenth of a second to load, which a Dart project need not pay.
  const parsed =
    language === 'dart'
      ? parseDart(text)
      : (require('./script') as typeof import('./script')).parseScript(
          file,
          text,
          MAY_MATTER.test(text),
        );
  return new Unit(language, text, parsed);
}

export function lintText(file: string, text: string, levels: Levels = {}): Linted {
  return lintUnit(file, parse(file, withoutMark(text)), levels);
}

export function lintUnit(file: string, unit: Unit, levels: Levels): Linted {
  const { syntaxError } = unit.parsed;
  const problems = Object.entries(RULES).flatMap(([kind, rule]) =>
    levels[kind] === 'off' ? [] : rule.check(unit).map((problem) => ({ kind, ...problem })),
  );
  if (problems.length === 0 && !syntaxError) return { warnings: [], syntaxError };

  const positions = new Positions(file, unit.text);
  const marked = new Set<Node>();
  const warnings = problems.flatMap(
    ({ kind, node, summary, advice, related = [], fix }): Warning[] => {
      const [start, length] = markOf(unit, node);
      const location = positions.locationOf(start);
      if (
        marked.has(node) ||
        !marked.add(node) ||
        silences(silencedKinds(positions.lines, location.line), kind)
      )
        return [];
      const firstLine = Math.max(1, location.line - 2);
      return [
        {
          kind,
          summary,
          advice,
          location,
          length,
          count: 1,
          evidence: [],
          level: levels[kind] ?? 'warning',
          // In half-typed text, a fix could land anywhere.
          fix: syntaxError ? undefined : fix,
          excerpt: {
            firstLine,
            lines: positions.lines
              .slice(firstLine - 1, location.line + 2)
              .map((line) => line.slice(0, 500)),
          },
          related: related.map((each) => ({
            message: each.message,
            location: positions.locationOf(markOf(unit, each.node)[0]),
          })),
        },
      ];
    },
  );
  warnings.sort(
    (a, b) => a.location.line - b.location.line || a.location.column - b.location.column,
  );
  return {
    warnings,
    syntaxError: syntaxError && {
      location: positions.locationOf(syntaxError.offset),
      message: syntaxError.message,
    },
  };
}
