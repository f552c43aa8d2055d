import type { JSX } from 'preact';
import { lineKey } from '../src/source/location';
import type { Finding } from '../src/view/snapshot';
import { Code, SourceLink } from './source';

export function Findings({ findings }: { findings: Finding[] }): JSX.Element {
  return (
    <ul class="cards">
      {findings.map((finding) => (
        <li key={`${finding.kind} ${lineKey(finding.location)}`} class="card finding">
          <div class="card-head">
            <span class="kind">{finding.kind}</span>
            <SourceLink location={finding.location} />
          </div>
          <p class="summary">{finding.summary}</p>
          <Code location={finding.location} excerpt={finding.excerpt} />
          <ul class="evidence">
            {finding.evidence.map((text, index) => <li key={index}>{text}</li>)}
            {finding.related.map(({ message, location }, index) => <li key={`related ${index}`}>{message}: <SourceLink location={location} /></li>)}
          </ul>
          <p class="advice"><strong>Fix:</strong> {finding.advice}</p>
        </li>
      ))}
    </ul>
  );
}
