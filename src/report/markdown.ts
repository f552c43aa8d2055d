import type { Finding } from '../findings/verdict';
import { shortLocation } from '../source/location';

/** A program's text must not become a link, an image, a tag or a mention. */
const escaped = (text: string): string =>
  text.replace(/\s+/g, ' ').replace(/[\\`*_[\]<>!#|~&@:]/g, '\\$&');

/** For a bug report. It names files without their folders, which may be private. */
export function markdownOf({
  kind,
  summary,
  advice,
  evidence,
  related,
  location,
  excerpt,
}: Finding): string {
  const code = excerpt?.lines
    .map(
      (text, index) =>
        `${excerpt.firstLine + index === location.line ? '>' : ' '} ${excerpt.firstLine + index} | ${text}`,
    )
    .join('\n');
  const fence = '`'.repeat(
    Math.max(2, ...(code?.match(/`+/g)?.map(({ length }) => length) ?? [])) + 1,
  );
  const facts = [
    ...evidence,
    ...related.map((each) => `${each.message}: ${shortLocation(each.location)}`),
  ]
    .map((text) => `- ${escaped(text)}`)
    .join('\n');
  const parts = [
    `### ${escaped(`${kind} at ${shortLocation(location)}`)}`,
    escaped(summary),
    code && `${fence}text\n${code}\n${fence}`,
    facts,
    `**Fix:** ${escaped(advice)}`,
  ];
  return `${parts.filter(Boolean).join('\n\n')}\n`;
}
