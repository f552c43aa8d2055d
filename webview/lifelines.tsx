import type { JSX } from 'preact';
import { duration, number } from '../src/findings/units';
import type { Lifeline } from '../src/view/questions';
import type { ProgramView } from '../src/view/snapshot';
import { useAnswer } from './answers';
import type { Choices } from './choices';
import { matchesSearch } from './filter';
import { SourceLink } from './source';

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

export function Lifelines({
  program,
  choices,
}: {
  program: ProgramView;
  choices: Choices;
}): JSX.Element {
  const answer = useAnswer({ kind: 'lifelines', program: program.id, node: choices.node }, program);
  const at = (time: number): string =>
    `${Math.min(100, (time / Math.max(program.time, 1)) * 100)}%`;
  const shown =
    answer?.shown.filter(({ title, location }) => matchesSearch(choices, location, title)) ?? [];
  if (shown.length === 0)
    return <p class="empty">No subscription has lived long enough to have a lifeline.</p>;
  return (
    <>
      <p class="faint">
        {shown.length < (answer?.total ?? 0) &&
          `The newest ${shown.length} of ${number(answer?.total ?? 0)}. `}
        {(['listen', 'pause', 'resume', 'cancelled', 'done', 'error', 'collected'] as const)
          .map((each) => MARKS[each].join('\u00a0'))
          .join(' \u2003')}
      </p>
      <ol class="lifelines">
        {shown.map(({ id, title, location, from, events }) => {
          const all = [[from, 'listen'] as const, ...events];
          return (
            <li key={id}>
              <span class="name">
                {title} <SourceLink location={location} />
              </span>
              <span
                class="track"
                role="img"
                aria-label={all
                  .map(([time, what]) => `${MARKS[what][1]} at ${duration(time)}`)
                  .join(', ')}
              >
                {all.map(
                  ([time, what], index) =>
                    !ENDS.has(what) && (
                      <i
                        key={index}
                        class={what}
                        style={{
                          left: at(time),
                          right: `calc(100% - ${at(all[index + 1]?.[0] ?? program.time)})`,
                        }}
                      />
                    ),
                )}
                {all.map(([time, what], index) => (
                  <b
                    key={index}
                    class={what}
                    style={{ left: at(time) }}
                    title={`${MARKS[what][1]} at ${duration(time)}`}
                  >
                    {MARKS[what][0]}
                  </b>
                ))}
                {choices.time !== undefined && <u style={{ left: at(choices.time) }} />}
              </span>
            </li>
          );
        })}
      </ol>
    </>
  );
}
