import { counted, number, verdictText } from '../findings/units';
import { oneLine } from '../report/plain';
import { shortLocation } from '../source/location';
import type { Finding, Snapshot } from '../view/snapshot';

/** A tooltip lists this many findings and this many gaps. The sidebar has them all. */
const MAX_LISTED = 5;

export interface Summary {
  /** One line, which holds none of the program's own text. */
  readonly text: string;
  /** A line for each finding and each gap. */
  readonly details: string;
}

function stateOf({ programs }: Snapshot): string {
  if (programs.length === 0) return 'not watched';
  const running = programs.filter(({ status }) => status === 'running');
  if (running.length === 0) return 'ended';
  const live = running.reduce((sum, { totals }) => sum + totals.live, 0);
  return `${number(live)} live`;
}

function certaintiesOf(findings: readonly Finding[]): string {
  const likely = findings.filter(({ certainty }) => certainty === 'likely').length;
  const proven = findings.length - likely;
  if (likely > 0 && proven > 0) return `${number(proven)} proven, ${number(likely)} likely`;
  return likely > 0 ? 'likely' : 'proven';
}

function verdictOf({ programs, findings, gaps }: Snapshot): string {
  if (programs.length === 0) return counted(gaps.length, 'gap');
  if (findings.length === 0) return verdictText(0, gaps.length);
  const found = `${counted(findings.length, 'finding')} (${certaintiesOf(findings)})`;
  return gaps.length > 0 ? `${found}, ${counted(gaps.length, 'gap')}` : found;
}

function shortened(lines: string[]): string[] {
  const rest = lines.length - MAX_LISTED;
  if (rest <= 0) return lines;
  return [...lines.slice(0, MAX_LISTED), `And ${number(rest)} more, in the Streamscope sidebar`];
}

/** Sums up a run for the status bar. There is nothing to say before a run. */
export function summarize(snapshot: Snapshot): Summary | undefined {
  const { programs, findings, gaps, cleared = [] } = snapshot;
  if (programs.length === 0 && gaps.length === 0) return undefined;
  const findingLines = findings.map(
    ({ kind, certainty, location }) => `${kind} (${certainty}) at ${shortLocation(location)}`,
  );
  const clearedLines = cleared.map(
    ({ kind, location }) => `Cleared: ${kind} at ${shortLocation(location)}`,
  );
  const clearedCount = cleared.length > 0 ? ` · ${number(cleared.length)} cleared` : '';
  const gapLines = gaps.map(({ message }) => `Not seen: ${message}`);
  const lines = [
    'Streamscope: show the inspector',
    ...shortened(findingLines),
    ...shortened(clearedLines),
    ...shortened(gapLines),
  ];
  return {
    text: `${stateOf(snapshot)} · ${verdictOf(snapshot)}${clearedCount}`,
    details: lines.map(oneLine).join('\n'),
  };
}
