import type { JSX } from 'preact';
import { duration } from '../src/findings/units';
import type { Marble } from '../src/view/snapshot';

const MARBLES_SHOWN = 10;

/** One column for each value that leaves the source, with what each stage made of it. */
function columnsOf(marbles: Marble[]): Marble[][] {
  const columns: Marble[][] = [];
  let lastDistance = -Infinity;
  for (const marble of marbles) {
    const [, distance] = marble;
    // Each stage is nearer to the listener than the last, until the next value sets out.
    if (distance < lastDistance) columns.at(-1)?.push(marble);
    else columns.push([marble]);
    lastDistance = distance;
  }
  return columns;
}

/** The stages that the marbles have passed, from the source to the listener. */
function stagesOf(marbles: Marble[]): { distance: number; name: string }[] {
  const stages = new Map<string, { distance: number; name: string }>();
  for (const [, distance, name] of marbles) stages.set(`${distance} ${name}`, { distance, name });
  return [...stages.values()].sort((a, b) => b.distance - a.distance);
}

function valueAfter(column: Marble[], distance: number, name: string): string | undefined {
  const [, , , value] = column.find(([, at, stage]) => at === distance && stage === name) ?? [];
  return value;
}

export function Marbles({
  marbles,
  time = Infinity,
}: {
  marbles: Marble[];
  time: number | undefined;
}): JSX.Element {
  const columns = columnsOf(marbles.filter(([at]) => at <= time)).slice(-MARBLES_SHOWN);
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
          {stagesOf(marbles).map(({ distance, name }) => (
            <tr key={`${distance} ${name}`}>
              <th scope="row">{name}</th>
              {columns.map((column, index) => {
                const text = valueAfter(column, distance, name);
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
