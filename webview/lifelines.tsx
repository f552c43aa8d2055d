import type { JSX } from 'preact';
import { duration, number } from '../src/findings/units';
import type { Lifeline } from '../src/view/questions';
import type { ProgramView } from '../src/view/snapshot';
import { useAnswer } from './answers';
import type { Choices } from './choices';
import { matchesSearch } from './filter';
import { SourceLink } from './source';
import { TimeAxis, percent } from './time-axis';

const MARKS: Record<Lifeline['events'][number][1] | 'listen', [mark: string, word: string]> = {
  listen: ['●', 'listen'],
  pause: ['‖', 'pause'],
  resume: ['▸', 'resume'],
  cancelling: ['…', 'cleaning up'],
  cancelled: ['×', 'cancel'],
  done: ['✓', 'done'],
  error: ['!', 'error'],
  errored: ['!', 'error'],
  collected: ['○', 'garbage'],
};
const ENDS = new Set(['cancelled', 'done', 'errored', 'collected']);
const LEGEND = (['listen', 'pause', 'resume', 'cancelled', 'done', 'error', 'collected'] as const)
  .map((event) => MARKS[event].join('\u00a0'))
  .join(' \u2003');

interface Props {
  program: ProgramView;
  choices: Choices;
}

export function Lifelines({ program, choices }: Props): JSX.Element {
  const answer = useAnswer({ kind: 'lifelines', program: program.id, node: choices.node }, program);
  const { total = 0, shown: newest = [] } = answer ?? {};
  const shown = newest.filter(({ title, location }) => matchesSearch(choices, location, title));
  if (shown.length === 0) {
    return <p class="empty">No subscription has lived long enough to have a lifeline.</p>;
  }
  return (
    <>
      <p class="faint">
        {shown.length < total && `The newest ${shown.length} of ${number(total)}. `}
        {LEGEND}
      </p>
      <ol class="lifelines">
        {shown.map((lifeline) => (
          <li key={lifeline.id}>
            <span class="name">
              {lifeline.title} <SourceLink location={lifeline.location} />
            </span>
            <Track lifeline={lifeline} now={program.time} cursor={choices.time} />
          </li>
        ))}
        <TimeAxis axis={{ from: 0, to: program.time }} textOf={duration} />
      </ol>
    </>
  );
}

interface TrackProps {
  lifeline: Lifeline;
  now: number;
  /** The moment that the user has scrubbed back to. */
  cursor: number | undefined;
}

/** A mark for each event, and a stretch from each to the next. */
function Track({ lifeline, now, cursor }: TrackProps): JSX.Element {
  const percentAt = (time: number): string => percent(Math.min(1, time / Math.max(now, 1)));
  const all = [[lifeline.from, 'listen'] as const, ...lifeline.events];
  const steps = all.map(([time, event], index) => {
    const [mark, word] = MARKS[event];
    const until = all[index + 1]?.[0] ?? now;
    const left = percentAt(time);
    const right = `calc(100% - ${percentAt(until)})`;
    return { event, mark, left, right, text: `${word} at ${duration(time)}` };
  });
  const stretches = steps.filter(({ event }) => !ENDS.has(event));
  return (
    <span class="track" role="img" aria-label={steps.map(({ text }) => text).join(', ')}>
      {stretches.map(({ event, left, right }, index) => (
        <i key={index} class={event} style={{ left, right }} />
      ))}
      {steps.map(({ event, mark, left, text }, index) => (
        <b key={index} class={event} style={{ left }} title={text}>
          {mark}
        </b>
      ))}
      {cursor !== undefined && <u style={{ left: percentAt(cursor) }} />}
    </span>
  );
}
