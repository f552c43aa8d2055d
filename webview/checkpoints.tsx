import type { JSX } from 'preact';
import { duration, number } from '../src/findings/units';
import type { CheckpointView, ProgramView } from '../src/view/snapshot';
import { useHost } from './context';
import { Section } from './section';
import { SourceLink } from './source';

const MAX_LINES = 30;

export function CheckpointsSection({ program }: { program: ProgramView }): JSX.Element | null {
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
              <Survivors lines={lines} />
            </li>
          );
        })}
      </ul>
    </Section>
  );
}

function Survivors({ lines }: Pick<CheckpointView, 'lines'>): JSX.Element {
  if (lines.length === 0) return <p class="faint">Nothing that was made then still lives.</p>;
  return (
    <ul class="survivors">
      {lines.slice(0, MAX_LINES).map(({ method, location, owner, count }, index) => (
        <li key={index}>
          <strong>{number(count)} still live</strong> from {method}{' '}
          <SourceLink location={location} /> {owner && <span class="faint">in {owner}</span>}
        </li>
      ))}
      {lines.length > MAX_LINES && (
        <li class="faint">And {number(lines.length - MAX_LINES)} more lines.</li>
      )}
    </ul>
  );
}
