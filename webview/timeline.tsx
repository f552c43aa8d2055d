import type { JSX } from 'preact';
import { duration, number } from '../src/findings/units';
import type { Lifeline } from '../src/view/questions';
import type { Marble, ProgramView } from '../src/view/snapshot';
import { useAnswer } from './answers';
import type { Choices, Choose } from './choices';
import { useHost } from './context';
import { matchesSearch } from './filter';
import { SourceLink } from './source';

const MARKS: Record<Lifeline['events'][number][1] | 'listen', [mark: string, word: string]> = {
  listen: ['●', 'listen'], pause: ['‖', 'pause'], resume: ['▸', 'resume'], cancelling: ['…', 'cleaning up'], cancelled: ['×', 'cancel'],
  done: ['✓', 'done'], error: ['!', 'error'], errored: ['!', 'error'], collected: ['○', 'garbage'],
};
const ENDS = new Set(['cancelled', 'done', 'errored', 'collected']);
const MARBLES_SHOWN = 10;

interface Props {
  program: ProgramView;
  choices: Choices;
  choose: Choose;
}

/** The slider, and the checkpoints' button. It stays in view, because the graph and the buffers follow it. */
export function Scrubber({ program, choices: { time }, choose }: Props): JSX.Element {
  const host = useHost();
  const scrub = (value: number): void => choose({ time: value >= program.time ? undefined : value });
  return (
    <div class="tools scrubber">
      <input type="range" aria-label="Time" aria-valuetext={time === undefined ? 'now' : duration(time)} min={0} max={Math.max(1, Math.ceil(program.time / 100) * 100)} step={100}
        value={time ?? Math.ceil(program.time / 100) * 100} onInput={({ currentTarget }) => scrub(Number(currentTarget.value))} />
      <button class="action now" disabled={time === undefined} onClick={() => choose({ time: undefined })}>
        {time === undefined ? (program.status === 'running' ? 'Live' : 'At the end') : `${duration(time)} · back to ${program.status === 'running' ? 'live' : 'the end'}`}
      </button>
      <button class="action" onClick={() => host.ask({ kind: 'mark', program: program.id, time })}>Mark</button>
    </div>
  );
}

export function Lifelines({ program, choices }: Omit<Props, 'choose'>): JSX.Element {
  const answer = useAnswer({ kind: 'lifelines', program: program.id, node: choices.node }, program);
  const at = (time: number): string => `${Math.min(100, (time / Math.max(program.time, 1)) * 100)}%`;
  const shown = answer?.shown.filter(({ title, location }) => matchesSearch(choices, location, title)) ?? [];
  if (shown.length === 0) return <p class="empty">No subscription has lived long enough to have a lifeline.</p>;
  return (
    <>
      <p class="faint">
        {shown.length < (answer?.total ?? 0) && `The newest ${shown.length} of ${number(answer?.total ?? 0)}. `}
        {(['listen', 'pause', 'resume', 'cancelled', 'done', 'error', 'collected'] as const).map((each) => MARKS[each].join('\u00a0')).join(' \u2003')}
      </p>
      <ol class="lifelines">
        {shown.map(({ id, title, location, from, events }) => {
          const all = [[from, 'listen'] as const, ...events];
          return (
            <li key={id}>
              <span class="name">{title} <SourceLink location={location} /></span>
              <span class="track" role="img" aria-label={all.map(([time, what]) => `${MARKS[what][1]} at ${duration(time)}`).join(', ')}>
                {all.map(([time, what], index) => !ENDS.has(what) && <i key={index} class={what} style={{ left: at(time), right: `calc(100% - ${at(all[index + 1]?.[0] ?? program.time)})` }} />)}
                {all.map(([time, what], index) => <b key={index} class={what} style={{ left: at(time) }} title={`${MARKS[what][1]} at ${duration(time)}`}>{MARKS[what][0]}</b>)}
                {choices.time !== undefined && <u style={{ left: at(choices.time) }} />}
              </span>
            </li>
          );
        })}
      </ol>
    </>
  );
}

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

export function Marbles({ marbles, time = Infinity }: { marbles: Marble[]; time: number | undefined }): JSX.Element {
  const columns = columnsOf(marbles.filter(([at]) => at <= time)).slice(-MARBLES_SHOWN);
  const stages = [...new Map(marbles.map(([, distance, name]) => [`${distance} ${name}`, { distance, name }])).values()].sort((a, b) => b.distance - a.distance);
  return (
    <div class="marbles" tabIndex={0} role="group" aria-label="Values by stage">
      <table>
        <thead><tr><th>After</th>{columns.map(([first], index) => <th key={index}>{duration(first?.[0] ?? 0)}</th>)}</tr></thead>
        <tbody>
          {stages.map(({ distance, name }) => (
            <tr key={`${distance} ${name}`}>
              <th scope="row">{name}</th>
              {columns.map((column, index) => {
                const text = column.find((marble) => marble[1] === distance && marble[2] === name)?.[3];
                return <td key={index}>{text !== undefined && <code title={text}>{text}</code>}</td>;
              })}
            </tr>
          ))}
        </tbody>
      </table>
    </div>
  );
}
