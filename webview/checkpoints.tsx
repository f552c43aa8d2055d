import type { JSX } from 'preact';
import { duration, number } from '../src/findings/units';
import type { CheckpointView, ProgramView } from '../src/view/snapshot';
import type { Choices } from './choices';
import { useHost } from './context';
import { NO_MATCH, matchesSearch } from './filter';
import { Paged } from './paged';
import { Section } from './section';
import { SourceLink } from './source';

const PAGE = 30;

interface Props {
  program: ProgramView;
  choices: Choices;
}

export function CheckpointsSection({ program, choices }: Props): JSX.Element | null {
  const host = useHost();
  const { id, checkpoints } = program;
  if (checkpoints.length === 0) return null;
  const tools = (
    <button class="action" onClick={() => host.ask({ kind: 'unmark', program: id })}>
      Clear marks
    </button>
  );
  return (
    <Section title="Checkpoints" count={checkpoints.length} tools={tools}>
      <ul class="cards">
        {checkpoints.map(({ time, lines }, index) => {
          const next = checkpoints[index + 1];
          const until = next ? `to mark ${index + 2} (${duration(next.time)})` : 'on';
          return (
            <li key={index} class="card checkpoint">
              <h3>
                From mark {index + 1} ({duration(time)}) {until}
              </h3>
              <Survivors lines={lines} choices={choices} />
            </li>
          );
        })}
      </ul>
    </Section>
  );
}

function Survivors({
  lines,
  choices,
}: {
  lines: CheckpointView['lines'];
  choices: Choices;
}): JSX.Element {
  if (lines.length === 0) return <p class="faint">Nothing that was made then still lives.</p>;
  const matching = lines.filter(({ location, method, owner }) =>
    matchesSearch(choices, location, method, owner),
  );
  if (matching.length === 0) return <p class="faint">{NO_MATCH}</p>;
  return (
    <ul class="survivors">
      <Paged items={matching} page={PAGE} noun="lines">
        {({ method, location, owner, count }, index) => (
          <li key={index}>
            <strong>{number(count)} still live</strong> from {method}{' '}
            <SourceLink location={location} /> {owner && <span class="faint">in {owner}</span>}
          </li>
        )}
      </Paged>
    </ul>
  );
}
