import type { Certainty } from './finding';

export const CERTAINTY_TEXTS: Record<Certainty, string> = {
  proven: 'proven',
  likely: 'likely, since it rests on what happened over time alone',
};

/** A lint warning has a level, and rests on other evidence than a finding of a run. */
export function certaintyText(certainty: Certainty, finding: object): string {
  const isOfLint = 'level' in finding;
  return isOfLint
    ? 'likely, since it is read from the code, and no run has shown it'
    : CERTAINTY_TEXTS[certainty];
}

export function number(value: number): string {
  return String(Math.round(value)).replace(/\B(?=(\d{3})+$)/g, ',');
}

export function counted(value: number, noun: string): string {
  return `${number(value)} ${noun}${value === 1 ? '' : 's'}`;
}

export function duration(ms: number): string {
  if (ms < 1000) return `${Math.round(ms)} ms`;
  return ms < 120_000 ? `${(ms / 1000).toFixed(1)} s` : `${Math.round(ms / 60_000)} min`;
}

export function bytes(value: number): string {
  if (value < 1000) return counted(value, 'byte');
  return value < 1e6 ? `${(value / 1e3).toFixed(1)} kB` : `${(value / 1e6).toFixed(1)} MB`;
}

/** With gaps it never says a bare "no findings". */
export function verdictText(findings: number, gaps: number): string {
  if (gaps === 0) return findings === 0 ? 'no findings' : counted(findings, 'finding');
  const found = findings === 0 ? 'nothing found in what was seen' : counted(findings, 'finding');
  return `${found}, ${counted(gaps, 'gap')}`;
}
