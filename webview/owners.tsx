import type { JSX } from 'preact';
import { number } from '../src/findings/units';
import { STATE_MARKS } from '../src/view/labels';
import type { OwnerView } from '../src/view/questions';
import type { ProgramView } from '../src/view/snapshot';
import { useAnswer } from './answers';
import type { Choices } from './choices';
import { NO_MATCH, matchesSearch } from './filter';
import { Paged } from './paged';
import { Section } from './section';
import { SourceLink } from './source';

const PAGE = 10;

interface Props {
  program: ProgramView;
  choices: Choices;
}

/** The components, requests and tests that hold something now. */
export function OwnersSection({ program, choices }: Props): JSX.Element | null {
  const answer = useAnswer({ kind: 'owners', program: program.id }, program);
  if (!answer || answer.total === 0) return null;
  const matching = answer.shown.filter(({ name, kind, holdings }) =>
    holdings.some(({ title, location }) => matchesSearch(choices, location, title, name, kind)),
  );
  const rest = answer.total - answer.shown.length;
  return (
    <Section title="Owners" count={matching.length} empty={NO_MATCH}>
      <ul class="cards owners">
        <Paged items={matching} page={PAGE} noun="owners">
          {(owner) => <OwnerCard key={owner.key} owner={owner} />}
        </Paged>
        {rest > 0 && <li class="faint">{number(rest)} more names are left out.</li>}
      </ul>
    </Section>
  );
}

function OwnerCard({ owner }: { owner: OwnerView }): JSX.Element {
  const { name, kind, within, ending, location, instances, holdings } = owner;
  return (
    <li class={ending ? 'card owner ended' : 'card owner'}>
      <div class="card-head">
        <h3>{name}</h3>
        {instances > 1 && <span class="badge">× {number(instances)}</span>}
        <span>{ending ? `${ending}, and still holds:` : 'lives, and holds:'}</span>
        <span class="faint aside">
          {kind}
          {within && ` in ${within}`} <SourceLink location={location} />
        </span>
      </div>
      <ul class="survivors">
        {holdings.map((holding, index) => (
          <li key={index}>
            <strong>{number(holding.count)}</strong> × {holding.title}{' '}
            <SourceLink location={holding.location} />
            {holding.isLeaked && ` ${STATE_MARKS.leaked} in a finding`}
          </li>
        ))}
      </ul>
    </li>
  );
}
