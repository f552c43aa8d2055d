import type { JSX } from 'preact';
import { counted, duration, number } from '../src/findings/units';
import type { Alive } from '../src/view/questions';
import type { GraphNode, ProgramView } from '../src/view/snapshot';
import { useAnswer } from './answers';
import type { Choices, Choose } from './choices';
import { useHost } from './context';
import { SourceLink } from './source';

const VERBS = { source: 'Held by', operator: 'through', listener: 'to', owner: 'which keeps' };

export function WhyAlive({
  program,
  node,
  choices,
  choose,
}: {
  program: ProgramView;
  node: GraphNode;
  choices: Choices;
  choose: Choose;
}): JSX.Element | null {
  const answer = useAnswer({ kind: 'why', program: program.id, node: node.key }, program);
  const host = useHost();
  const pick = (subscription: number): void => {
    choose({ subscription });
    if (choices.traced !== node.key) return;
    void host.ask({ kind: 'trace', program: program.id, node: node.key, subscription });
  };
  const alive = answer?.shown.find(({ id }) => id === choices.subscription) ?? answer?.shown[0];
  if (!answer || !alive) return null;
  const { age, chain } = alive;
  return (
    <div class="why">
      <div class="card-head">
        <h4>Why it is alive</h4>
        {answer.total > 1 && (
          <select
            aria-label="Subscription"
            value={alive.id}
            onChange={({ currentTarget }) => pick(Number(currentTarget.value))}
          >
            {answer.shown.map(({ id }, index) => (
              <option key={id} value={id}>
                {index === 0 ? 'The oldest' : `No. ${index + 1}`} of {number(answer.total)}
              </option>
            ))}
          </select>
        )}
      </div>
      <ol class="chain">
        {chain.map(({ role, name, note, location }, index) => (
          <li key={index}>
            <span class="faint">{VERBS[role]}</span> <strong>{name}</strong>{' '}
            {note && <span class="faint">({note})</span>} <SourceLink location={location} />
          </li>
        ))}
      </ol>
      <p class="faint">
        It is {duration(age)} old. {eventsText(alive)}
      </p>
    </div>
  );
}

function eventsText({ events, quietFor }: Alive): string {
  if (events === undefined) return 'Its events are not counted.';
  if (quietFor === undefined) return 'It has had no event.';
  return `${counted(events, 'event')}, the last ${duration(quietFor)} ago.`;
}
