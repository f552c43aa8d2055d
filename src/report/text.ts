import { isAbsolute, relative } from 'node:path';
import type { Finding } from '../findings/verdict';
import { certaintyText, counted, number, verdictText } from '../findings/units';
import type { Totals } from '../model/model';
import { wordLength, type Location } from '../source/location';
import { oneLine, plain } from './plain';
import type { Result, Results } from './results';

type Paint = (style: keyof typeof STYLES, text: string) => string;
const STYLES = { strong: '1', warning: '1;33', faint: '2', frame: '34', help: '1;36' };

export function wantsColour(stream: NodeJS.WriteStream): boolean {
  return stream.isTTY && stream.hasColors();
}

function locationText({ file, line, column }: Location): string {
  const near = relative(process.cwd(), file);
  return oneLine(`${near.startsWith('..') || isAbsolute(near) ? file : near}:${line}:${column}`);
}

/** The blamed line with a marker under its call, between the line above and the line below. */
function codeFrame({ location, excerpt }: Finding, gutter: number, paint: Paint): string[] {
  if (!excerpt) return [];
  const shown = (code: string): string => oneLine(code).replaceAll('\t', '  ');
  const row = (label: string, text: string): string =>
    `${paint('frame', `${label.padStart(gutter)} |`)} ${text}`.trimEnd();
  return excerpt.lines.flatMap((code, index) => {
    const line = excerpt.firstLine + index;
    if (Math.abs(line - location.line) > 1) return [];
    if (line !== location.line) return [row(String(line), paint('faint', shown(code)))];
    const indent = ' '.repeat(shown(code.slice(0, location.column - 1)).length);
    const marker = paint('warning', '^'.repeat(wordLength(code, location.column)));
    return [row(String(line), shown(code)), row('', indent + marker)];
  });
}

export function describeFinding(finding: Result, paint: Paint = (_, text) => text): string {
  const gutter = String(finding.location.line + 1).length + 1;
  const note = (label: string, text: string): string =>
    `${' '.repeat(gutter)} ${paint('frame', '=')} ${label} ${text}`;
  const summary = plain(finding.summary).replaceAll('\n', '\n    ');
  const certainty = finding.certainty ? [certaintyText(finding.certainty, finding)] : [];
  const { kind, level } = finding;
  const heading =
    level === 'hint' ? paint('help', `${kind} (hint):`) : paint('warning', `${kind}:`);
  return [
    `${heading} ${paint('strong', summary)}`,
    `${' '.repeat(gutter)}${paint('frame', '-->')} ${locationText(finding.location)}`,
    ...codeFrame(finding, gutter, paint),
    ...certainty.map((text) => note(paint('strong', 'certainty:'), text)),
    ...finding.evidence.map((text) => note(paint('strong', 'evidence:'), oneLine(text))),
    ...finding.related.map(({ message, location }) =>
      note(paint('strong', 'note:'), `${oneLine(message)}: ${locationText(location)}`),
    ),
    note(paint('help', 'help:'), oneLine(finding.advice)),
    '',
  ].join('\n');
}

export function totalsLine({ listened, live, pending, dropped }: Totals): string {
  const parts = [
    `${counted(listened, 'subscription')} seen`,
    `${number(live)} still live`,
    `${counted(pending, 'event')} pending`,
  ];
  if (dropped > 0) parts.push(`${counted(dropped, 'record')} lost`);
  return parts.join(', ');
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
