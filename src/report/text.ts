import { isAbsolute, relative } from 'node:path';
import type { Finding } from '../findings/verdict';
import { counted, number, verdictText } from '../findings/units';
import type { Totals } from '../model/model';
import { wordLength, type Location } from '../source/location';
import { oneLine, plain } from './plain';
import type { Results } from './results';

type Paint = (style: keyof typeof STYLES, text: string) => string;
const STYLES = { strong: '1', warning: '1;33', faint: '2', frame: '34', help: '1;36' };

export function wantsColour(stream: NodeJS.WriteStream): boolean {
  return stream.isTTY && stream.hasColors();
}

function locationText({ file, line, column }: Location): string {
  const near = relative(process.cwd(), file);
  return oneLine(`${near.startsWith('..') || isAbsolute(near) ? file : near}:${line}:${column}`);
}

function codeFrame(
  { location: { line, column }, excerpt }: Finding,
  gutter: number,
  paint: Paint,
): string[] {
  const shown = (code: string): string => oneLine(code).replaceAll('\t', '  ');
  return (excerpt?.lines ?? []).flatMap((code, index) => {
    const at = (excerpt?.firstLine ?? 1) + index;
    if (Math.abs(at - line) > 1) return [];
    const row =
      `${paint('frame', `${String(at).padStart(gutter)} |`)} ${at === line ? shown(code) : paint('faint', shown(code))}`.trimEnd();
    if (at !== line) return [row];
    const marker =
      ' '.repeat(shown(code.slice(0, column - 1)).length) +
      paint('warning', '^'.repeat(wordLength(code, column)));
    return [row, `${paint('frame', `${' '.repeat(gutter)} |`)} ${marker}`];
  });
}

export function describeFinding(finding: Finding, paint: Paint = (_, text) => text): string {
  const gutter = String(finding.location.line + 1).length + 1;
  const note = (label: string, text: string): string =>
    `${' '.repeat(gutter)} ${paint('frame', '=')} ${label} ${text}`;
  return [
    `${paint('warning', `${finding.kind}:`)} ${paint('strong', plain(finding.summary).replaceAll('\n', '\n    '))}`,
    `${' '.repeat(gutter)}${paint('frame', '-->')} ${locationText(finding.location)}`,
    ...codeFrame(finding, gutter, paint),
    ...finding.evidence.map((text) => note(paint('strong', 'evidence:'), oneLine(text))),
    ...finding.related.map(({ message, location }) =>
      note(paint('strong', 'note:'), `${oneLine(message)}: ${locationText(location)}`),
    ),
    note(paint('help', 'help:'), oneLine(finding.advice)),
    '',
  ].join('\n');
}

export function totalsLine({ listened, live, pending, dropped }: Totals): string {
  const lost = dropped > 0 ? `, ${counted(dropped, 'record')} lost` : '';
  return `${counted(listened, 'subscription')} seen, ${number(live)} still live, ${counted(pending, 'event')} pending${lost}`;
}

/** Each finding with its code, evidence and advice, and then a line that sums up. */
export function textReport({ findings, gaps, scope }: Results, colour: boolean): string {
  const paint: Paint = (style, text) =>
    colour && text ? `\u001b[${STYLES[style]}m${text}\u001b[0m` : text;
  const gapLines = gaps.map(({ message, location }) => {
    const where = location ? ` (${locationText(location)})` : '';
    return `${paint('warning', 'not seen:')} ${oneLine(message)}${where}`;
  });
  return [
    ...findings.map((finding) => describeFinding(finding, paint)),
    ...gapLines,
    `streamscope: ${paint('strong', verdictText(findings.length, gaps.length))} (${scope})\n`,
  ].join('\n');
}
