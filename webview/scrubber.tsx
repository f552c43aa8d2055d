import type { JSX } from 'preact';
import { duration } from '../src/findings/units';
import type { ProgramView } from '../src/view/snapshot';
import type { Choices, Choose } from './choices';
import { useHost } from './context';

const STEP_MS = 100;

interface Props {
  program: ProgramView;
  choices: Choices;
  choose: Choose;
}

/**
 * The slider, and the checkpoints' button. It stays in view, because the graph and the buffers
 * follow it.
 */
export function Scrubber({ program, choices: { time }, choose }: Props): JSX.Element {
  const host = useHost();
  const end = Math.ceil(program.time / STEP_MS) * STEP_MS;
  const scrub = (value: number): void =>
    choose({ time: value >= program.time ? undefined : value });
  const mark = (): void => {
    // Any choice keeps the page on this program, though another may become the busiest.
    choose({ time });
    void host.ask({ kind: 'mark', program: program.id, time });
  };
  return (
    <div class="tools scrubber">
      <input
        type="range"
        aria-label="Time"
        aria-valuetext={time === undefined ? 'now' : duration(time)}
        min={0}
        max={Math.max(1, end)}
        step={STEP_MS}
        value={time ?? end}
        onInput={({ currentTarget }) => scrub(Number(currentTarget.value))}
      />
      <button
        class="action now"
        disabled={time === undefined}
        onClick={() => choose({ time: undefined })}
      >
        {nowLabel(program, time)}
      </button>
      <button class="action" onClick={mark}>
        Mark
      </button>
    </div>
  );
}

function nowLabel({ status }: ProgramView, time: number | undefined): string {
  const isRunning = status === 'running';
  if (time === undefined) return isRunning ? 'Live' : 'At the end';
  return `${duration(time)} · back to ${isRunning ? 'live' : 'the end'}`;
}
