import { chainStart } from '../../source/layout';
import { withoutMark } from '../../source/location';
import { SILENCE_MARK } from '../../source/silence';
import { subscriptionsIn } from '../facts/subscriptions';
import { LineIndex } from '../line-index';
import { lintText, lintUnit, parse, type FixableWarning, type Linted } from '../lint';
import { markOf } from '../marks';
import { NO_PROJECT } from '../project';
import type { Node } from '../tree';
import type { Unit } from '../unit';
import { applyEdits, insert, type Edit, type Fix } from './edit';
import { releaseWithOwner } from './keep';
import { releaseFirst } from './release-field';
import { releaseShared } from './share';
import { Style } from './style';

/** Each pass applies the fixes that do not touch one another. */
const MAX_FIX_PASSES = 50;

export interface Fixed extends Linted {
  text: string;
  /** How many warnings have gone. */
  fixed: number;
}

export interface Offers {
  readonly fixes: Fix[];
  /** A comment that lacks only its reason, which goes before its line break. */
  readonly silence: Edit;
}

/** Two fixes in one function may have chosen the same name, so a pass takes one for each name. */
function declaredNames({ edits }: Fix): string[] {
  return edits.flatMap(
    ({ text }) => text.match(/(?<=\b(?:const|final|void) )(?!each\b)\w+/g) ?? [],
  );
}

function independentEdits(text: string, warnings: FixableWarning[]): Edit[] {
  const taken: Edit[] = [];
  const names = new Set<string>();
  const touched = new Uint8Array(text.length + 1);
  for (const warning of warnings) {
    const fix = warning.fixes().find(({ isSafe }) => isSafe);
    if (!fix || declaredNames(fix).some((name) => names.has(name))) continue;
    if (fix.edits.some(({ start, end }) => touched.subarray(start, end + 1).includes(1))) continue;
    for (const { start, end } of fix.edits) touched.fill(1, start, end + 1);
    for (const name of declaredNames(fix)) names.add(name);
    taken.push(...fix.edits);
  }
  return taken;
}

/** The text with every safe fix applied, and what lint still says of it. */
export function fixText(file: string, given: string, project = NO_PROJECT): Fixed {
  let text = withoutMark(given);
  const mark = given.slice(0, given.length - text.length);
  let left = lintText(file, text, project);
  const before = left.warnings.length;
  for (let pass = 0; pass < MAX_FIX_PASSES; pass++) {
    const edits = independentEdits(text, left.warnings);
    if (edits.length === 0) break;
    const next = applyEdits(text, edits);
    const linted = lintText(file, next, project);
    if (linted.syntaxError) break;
    text = next;
    left = linted;
  }
  return { ...left, text: mark + text, fixed: Math.max(0, before - left.warnings.length) };
}

/** A run has proved what lint could not see, so the fix does not wait for lint to agree. */
function fixesOfFinding(unit: Unit, kind: string, isHere: (node: Node) => boolean): Fix[] {
  if (unit.parsed.syntaxError) return [];
  if (kind === 'orphaned-source') {
    const shares = unit.callsTo('shareReplay', 'asBroadcastStream').filter(isHere);
    if (shares.length > 0) return shares.flatMap((share) => releaseShared(unit, share));
  }
  if (!['pile-up', 'outlived-owner', 'orphaned-source'].includes(kind)) return [];
  const leaked = subscriptionsIn(unit).filter(({ call }) => isHere(call));
  return leaked.flatMap((each) => [
    ...(kind === 'pile-up' ? releaseFirst(unit, each, false) : []),
    ...releaseWithOwner(unit, each),
  ]);
}

/** What can be done about a warning, or about a finding of a run, on a line. */
export function offersAt(
  file: string,
  text: string,
  line: number,
  kind: string,
  project = NO_PROJECT,
): Offers {
  const unit = parse(file, text, project);
  const index = new LineIndex(file, text);
  const isHere = (node: Node): boolean => index.locationOf(markOf(unit, node).start).line === line;
  const warnings = lintUnit(file, unit).warnings.filter(({ location }) => location.line === line);
  const fixes = warnings.flatMap((warning) => warning.fixes());

  // A finding that lint also sees would come back under the rule's name.
  const kinds = [...new Set([kind, ...warnings.map((warning) => warning.kind)])].join(', ');
  const style = Style.of(unit);
  const start = index.startOf(chainStart(index.lines, line - 1) + 1);
  const comment = `${style.indentAt(start)}// ${SILENCE_MARK} ${kinds} -- ${style.newline}`;
  return {
    fixes: fixes.length > 0 ? fixes : fixesOfFinding(unit, kind, isHere),
    silence: insert(start, comment),
  };
}
