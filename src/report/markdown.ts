// For a bug report. It names files without their folders, which may be private.
import type { Gap } from '../findings/gap';
import { CERTAINTY_TEXTS, verdictText } from '../findings/units';
import type { Finding } from '../findings/verdict';
import { shortLocation } from '../source/location';

/** A program's text must not become a link, an image, a tag or a mention. */
function escaped(text: string): string {
  return text.replace(/\s+/g, ' ').replace(/[\\`*_[\]<>!#|~&@:]/g, '\\$&');
}

function list(items: string[]): string {
  return items.map((text) => `- ${escaped(text)}`).join('\n');
}

function codeBlock({ location, excerpt }: Finding): string {
  if (!excerpt) return '';
  const rows = excerpt.lines.map((text, index) => {
    const line = excerpt.firstLine + index;
    return `${line === location.line ? '>' : ' '} ${line} | ${text}`;
  });
  const code = rows.join('\n');
  // The fence must be longer than any run of backticks in the code.
  const runs = code.match(/`+/g) ?? [];
  const fence = '`'.repeat(Math.max(2, ...runs.map(({ length }) => length)) + 1);
  return `${fence}text\n${code}\n${fence}`;
}

export function markdownOf(finding: Finding): string {
  const { kind, certainty, summary, advice, evidence, related, location } = finding;
  const notes = related.map((each) => `${each.message}: ${shortLocation(each.location)}`);
  const parts = [
    `### ${escaped(`${kind} at ${shortLocation(location)}`)}`,
    escaped(summary),
    certainty && `**Certainty:** ${CERTAINTY_TEXTS[certainty]}`,
    codeBlock(finding),
    list([...evidence, ...notes]),
    `**Fix:** ${escaped(advice)}`,
  ];
  return `${parts.filter(Boolean).join('\n\n')}\n`;
}

/** All findings of a run, and what it could not see. */
export function markdownReport(findings: readonly Finding[], gaps: readonly Gap[]): string {
  const parts = [
    `## Streamscope: ${verdictText(findings.length, gaps.length)}\n`,
    ...findings.map(markdownOf),
  ];
  const unseen = gaps.map(({ message, location }) =>
    location ? `${message} (${shortLocation(location)})` : message,
  );
  if (unseen.length > 0) parts.push(`### Not seen\n\n${list(unseen)}\n`);
  return parts.join('\n');
}
