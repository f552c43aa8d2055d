import type { JSX } from 'preact';
import { CERTAINTY_TEXTS, bytes, counted, duration } from '../src/findings/units';
import { markdownOf, markdownReport } from '../src/report/markdown';
import { lineKey } from '../src/source/location';
import { CLEARED_TEXT } from '../src/view/labels';
import type { Finding, Snapshot } from '../src/view/snapshot';
import type { Choices } from './choices';
import { useHost } from './context';
import { NO_MATCH, matchesSearch } from './filter';
import { MeasureMemory } from './measure';
import { Paged } from './paged';
import { Section } from './section';
import { Code, SourceLink } from './source';

const PAGE = 20;

interface Props {
  snapshot: Snapshot;
  choices: Choices;
}

/** The findings of all programs of the run. */
export function FindingsSection({ snapshot, choices }: Props): JSX.Element {
  const host = useHost();
  const { findings, gaps, archivedPrograms = 0 } = snapshot;
  const matching = findings.filter(({ location, summary, kind }) =>
    matchesSearch(choices, location, summary, kind),
  );
  const exportAll = (): void => host.export('report.md', markdownReport(findings, gaps));
  const tools = (
    <button class="action" onClick={exportAll}>
      Export report
    </button>
  );
  return (
    <>
      <Section
        title="Findings"
        count={matching.length}
        empty={emptyText(snapshot, choices)}
        tools={tools}
      >
        {choices.time === undefined && <MeasureMemory snapshot={snapshot} />}
        <ul class="cards">
          <Paged items={matching} page={PAGE} noun="findings">
            {(finding) => (
              <FindingCard key={`${finding.kind} ${lineKey(finding.location)}`} finding={finding} />
            )}
          </Paged>
        </ul>
      </Section>
      <Cleared findings={snapshot.cleared ?? []} />
      {archivedPrograms > 0 && (
        <p class="faint">
          Of {counted(archivedPrograms, 'program')} that ended earlier, only the findings and gaps
          are kept.
        </p>
      )}
    </>
  );
}

function Cleared({ findings }: { findings: Finding[] }): JSX.Element | null {
  if (findings.length === 0) return null;
  return (
    <Section title="Cleared" count={findings.length}>
      <p class="faint">{CLEARED_TEXT}</p>
      <ul class="card cleared">
        {findings.map(({ kind, location, excerpt }) => (
          <li key={`${kind} ${lineKey(location)}`}>
            ✓ {kind} <SourceLink location={location} excerpt={excerpt} />
          </li>
        ))}
      </ul>
    </Section>
  );
}

function emptyText({ findings, gaps, programs }: Snapshot, { time }: Choices): string {
  if (findings.length > 0) return NO_MATCH;
  if (time !== undefined) return `Nothing had been found in this program by ${duration(time)}.`;
  if (gaps.length > 0) return 'Nothing was found in what was seen, but not everything was seen.';
  const isRunning = programs.some(({ status }) => status === 'running');
  return isRunning ? 'Nothing wrong so far.' : 'Nothing wrong was found.';
}

function FindingCard({ finding }: { finding: Finding }): JSX.Element {
  const host = useHost();
  const { kind, certainty, location, summary, excerpt, evidence, related, advice } = finding;
  return (
    <li class="card finding">
      <div class="card-head">
        <span class="kind">{kind}</span>
        {certainty && (
          <span class={`badge certainty ${certainty}`} title={CERTAINTY_TEXTS[certainty]}>
            {certainty}
          </span>
        )}
        {finding.retainedBytes !== undefined && (
          <span class="badge size">keeps {bytes(finding.retainedBytes)}</span>
        )}
        <SourceLink location={location} excerpt={excerpt} />
        <button class="link aside" onClick={() => host.export('finding.md', markdownOf(finding))}>
          Export Markdown
        </button>
      </div>
      <p class="summary">{summary}</p>
      <Code location={location} excerpt={excerpt} />
      <ul class="evidence">
        {evidence.map((text, index) => (
          <li key={index}>{text}</li>
        ))}
        {related.map((note, index) => (
          <li key={`related ${index}`}>
            {note.message}: <SourceLink location={note.location} />
          </li>
        ))}
      </ul>
      <p class="advice">
        <strong>Fix:</strong> {advice}
      </p>
    </li>
  );
}
