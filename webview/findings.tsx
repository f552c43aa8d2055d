import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { markdownOf } from '../src/report/markdown';
import { lineKey } from '../src/source/location';
import type { Finding } from '../src/view/snapshot';
import { useHost } from './context';
import { Code, SourceLink } from './source';

const PAGE = 20;

export function Findings({ findings }: { findings: Finding[] }): JSX.Element {
  const host = useHost();
  const [limit, setLimit] = useState(PAGE);
  return (
    <ul class="cards">
      {findings.slice(0, limit).map((finding) => (
        <li key={`${finding.kind} ${lineKey(finding.location)}`} class="card finding">
          <div class="card-head">
            <span class="kind">{finding.kind}</span>
            <SourceLink location={finding.location} />
            <button
              class="link aside"
              onClick={() => host.export('finding.md', markdownOf(finding))}
            >
              Export Markdown
            </button>
          </div>
          <p class="summary">{finding.summary}</p>
          <Code location={finding.location} excerpt={finding.excerpt} />
          <ul class="evidence">
            {finding.evidence.map((text, index) => (
              <li key={index}>{text}</li>
            ))}
            {finding.related.map(({ message, location }, index) => (
              <li key={`related ${index}`}>
                {message}: <SourceLink location={location} />
              </li>
            ))}
          </ul>
          <p class="advice">
            <strong>Fix:</strong> {finding.advice}
          </p>
        </li>
      ))}
      {findings.length > limit && (
        <li>
          <button class="action" onClick={() => setLimit(limit + PAGE)}>
            Show more findings
          </button>
        </li>
      )}
    </ul>
  );
}
