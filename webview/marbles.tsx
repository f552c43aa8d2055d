import type { JSX } from 'preact';
import { duration } from '../src/findings/units';
import type { Marble } from '../src/view/snapshot';

const MARBLES_SHOWN = 10;

/** One column for each value that leaves the source, with what each stage made of it. */
function columnsOf(marbles: Marble[]): Marble[][] {
  const columns: Marble[][] = [];
  for (const marble of marbles) {
    const last = columns.at(-1);
    if (last && marble[1] < (last.at(-1)?.[1] ?? 0)) last.push(marble);
    else columns.push([marble]);
  }
  return columns;
}

export function Marbles({
  marbles,
  time = Infinity,
}: {
  marbles: Marble[];
  time: number | undefined;
}): JSX.Element {
  const columns = columnsOf(marbles.filter(([at]) => at <= time)).slice(-MARBLES_SHOWN);
  const stages = [
    ...new Map(
      marbles.map(([, distance, name]) => [`${distance} ${name}`, { distance, name }]),
    ).values(),
  ].sort((a, b) => b.distance - a.distance);
  return (
    <div class="marbles" tabIndex={0} role="group" aria-label="Values by stage">
      <table>
        <thead>
          <tr>
            <th>After</th>
            {columns.map(([first], index) => (
              <th key={index}>{duration(first?.[0] ?? 0)}</th>
            ))}
          </tr>
        </thead>
        <tbody>
          {stages.map(({ distance, name }) => (
            <tr key={`${distance} ${name}`}>
              <th scope="row">{name}</th>
              {columns.map((column, index) => {
                const text = column.find(
                  (marble) => marble[1] === distance && marble[2] === name,
                )?.[3];
                return (
                  <td key={index}>{text !== undefined && <code title={text}>{text}</code>}</td>
                );
              })}
            </tr>
          ))}
        </tbody>
      </table>
    </div>
  );
}
