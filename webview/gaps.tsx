import type { JSX } from 'preact';
import { gapKey } from '../src/findings/gap';
import type { Gap } from '../src/view/snapshot';
import { Section } from './section';
import { SourceLink } from './source';

/** No filter hides a gap, because it may hold just what the user is looking for. */
export function Gaps({ gaps }: { gaps: Gap[] }): JSX.Element | null {
  if (gaps.length === 0) return null;
  return (
    <Section title="Not seen" count={gaps.length}>
      <ul class="card gaps">
        {gaps.map((gap) => (
          <li key={gapKey(gap)}>
            {gap.message} <SourceLink location={gap.location} />
          </li>
        ))}
      </ul>
    </Section>
  );
}
