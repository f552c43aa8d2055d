import type { JSX } from 'preact';
import { duration } from '../src/findings/units';
import type { ProgramView } from '../src/view/snapshot';
import type { Choices, Choose } from './choices';
import { useHost } from './context';

interface Props {
  program: ProgramView;
  choices: Choices;
  choose: Choose;
}

/** The slider, and the checkpoints' button. It stays in view, because the graph and the buffers follow it. */
export function Scrubber({ program, choices: { time }, choose }: Props): JSX.Element {
  const host = useHost();
  const scrub = (value: number): void =>
    choose({ time: value >= program.time ? undefined : value });
  return (
    <div class="tools scrubber">
      <input
        type="range"
        aria-label="Time"
        aria-valuetext={time === undefined ? 'now' : duration(time)}
        min={0}
        max={Math.max(1, Math.ceil(program.time / 100) * 100)}
        step={100}
        value={time ?? Math.ceil(program.time / 100) * 100}
        onInput={({ currentTarget }) => scrub(Number(currentTarget.value))}
      />
      <button
        class="action now"
        disabled={time === undefined}
        onClick={() => choose({ time: undefined })}
      >
        {time === undefined
          ? program.status === 'running'
            ? 'Live'
            : 'At the end'
          : `${duration(time)} · back to ${program.status === 'running' ? 'live' : 'the end'}`}
      </button>
      <button class="action" onClick={() => host.ask({ kind: 'mark', program: program.id, time })}>
        Mark
      </button>
    </div>
  );
}
