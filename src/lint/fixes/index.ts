import { chainStart } from '../../source/layout';
import { withoutMark } from '../../source/location';
import { SILENCE_MARK } from '../../source/silence';
import { lintText, lintUnit, parse, type Levels, type Linted } from '../lint';
import { Positions, markOf } from '../positions';
import { subscriptionsIn } from '../subscriptions';
import type { Node } from '../tree';
import { applyEdits, insert, type Edit, type Fix } from './edit';
import { cancelFirst, keepAndCancel } from './keep';
import { releaseShared } from './share';
import { Style } from './style';

/** Each pass applies the fixes that do not touch one another. */
const MAX_FIX_PASSES = 50;

/** The text with every fix applied, and what lint still says of it. A fix that would break its syntax is left out. */
export function fixText(
  file: string,
  given: string,
  levels: Levels = {},
): Linted & { text: string; fixed: number } {
  let text = withoutMark(given);
  let left = lintText(file, text, levels);
  const before = left.warnings.length;
  for (let pass = 0; pass < MAX_FIX_PASSES; pass++) {
    const taken: Edit[] = [];
    const touched = new Uint8Array(text.length + 1);
    for (const edits of left.warnings.map(({ fix }) => fix?.edits ?? [])) {
      if (edits.some(({ start, end }) => touched.subarray(start, end + 1).includes(1))) continue;
      for (const { start, end } of edits) touched.fill(1, start, end + 1);
      taken.push(...edits);
    }
    const next = applyEdits(text, taken);
    const linted = taken.length > 0 ? lintText(file, next, levels) : undefined;
    if (!linted || linted.syntaxError) break;
    [text, left] = [next, linted];
  }
  return {
    ...left,
    text: given.slice(0, given.length - withoutMark(given).length) + text,
    fixed: Math.max(0, before - left.warnings.length),
  };
}

/** What can be done about a warning, or about a finding of a run, on a line. */
export function fixesAt(
  file: string,
  text: string,
  line: number,
  kind: string,
  levels: Levels = {},
): Fix[] {
  const unit = parse(file, text);
  const positions = new Positions(file, text);
  const isHere = (node: Node): boolean => positions.locationOf(markOf(unit, node)[0]).line === line;
  const fixes = lintUnit(file, unit, levels)
    .warnings.filter(({ location }) => location.line === line)
    .map(({ fix }) => fix);
  // A run has proved what lint could not see, so the fix does not wait for lint to agree.
  if (fixes.length === 0 && !unit.parsed.syntaxError) {
    const leaked = ['pile-up', 'outlived-owner'].includes(kind)
      ? subscriptionsIn(unit).filter(({ call }) => isHere(call))
      : [];
    fixes.push(
      ...leaked.flatMap((each) => [
        kind === 'pile-up' ? cancelFirst(unit, each) : undefined,
        keepAndCancel(unit, each),
      ]),
    );
    if (kind === 'orphaned-source')
      fixes.push(
        ...unit
          .callsTo('shareReplay', 'asBroadcastStream')
          .filter(isHere)
          .map((share) => releaseShared(unit, share)),
      );
  }
  const style = Style.of(unit);
  const start = positions.startOf(chainStart(positions.lines, line - 1) + 1);
  const comment = `${style.indentAt(start + 1)}// ${SILENCE_MARK} ${kind} -- say why this is safe${style.newline}`;
  return [
    ...fixes.flatMap((fix) => fix ?? []),
    { title: `Silence ${kind} here, with a reason`, edits: [insert(start, comment)] },
  ];
}
