import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { counted, duration, number } from '../src/findings/units';
import { axisOf, rowsOf, type Axis, type Bunch } from '../src/view/marble-diagram';
import type { Marble, ProgramView } from '../src/view/snapshot';
import { Section } from './section';
import { TimeAxis, percent } from './time-axis';
import { useWidth } from './width';

const SPANS_MS = [100, 1000, 5000, 30_000];
/** A marble needs this much of its row, in pixels. */
const MARBLE_WIDTH = 56;

const timeText = (time: number): string => `${number(time)} ms`;

interface Props {
  program: ProgramView;
  /** The moment that the user has scrubbed back to. */
  time: number | undefined;
}

export function MarblesSection({ program, time = Infinity }: Props): JSX.Element {
  const [span, setSpan] = useState<number>();
  const marbles = program.marbles.filter(([at]) => at <= time);
  const tools = (
    <select
      aria-label="Time shown"
      value={span ?? ''}
      onChange={({ currentTarget }) => setSpan(Number(currentTarget.value) || undefined)}
    >
      <option value="">The last few values</option>
      {SPANS_MS.map((each) => (
        <option key={each} value={each}>
          The last {duration(each)}
        </option>
      ))}
    </select>
  );
  return (
    <Section title="Marbles" count={marbles.length} empty="No value has passed yet." tools={tools}>
      <Diagram marbles={marbles} axis={axisOf(marbles, span)} omitted={program.omittedMarbles} />
    </Section>
  );
}

function Diagram(props: { marbles: Marble[]; axis: Axis; omitted: number }): JSX.Element {
  const { marbles, axis, omitted } = props;
  const [ruler, width] = useWidth<HTMLDivElement>();
  const [opened, open] = useState<Marble[]>();
  const rows = rowsOf(marbles, axis, MARBLE_WIDTH / Math.max(width, MARBLE_WIDTH));
  const earlier = marbles.filter(([time]) => time < axis.from).length;
  return (
    <>
      <ol class="marbles" aria-label="Values by stage">
        {rows.map(({ key, name, bunches }) => (
          <li key={key}>
            <strong class="stage-name">{name}</strong>
            <div class="marble-line">
              {bunches.map((bunch, index) => (
                <MarbleButton key={index} bunch={bunch} next={bunches[index + 1]} open={open} />
              ))}
            </div>
          </li>
        ))}
        <TimeAxis axis={axis} textOf={timeText} ruler={ruler} />
      </ol>
      <p class="faint marble-note">
        {earlier > 0 && `${counted(earlier, 'earlier value')} off the axis. `}
        {omitted > 0 && `${counted(omitted, 'value')} left out, as too old or too many at once. `}
        Click a marble for its whole text.
      </p>
      {opened && <Values marbles={opened} />}
    </>
  );
}

interface ButtonProps {
  bunch: Bunch;
  next: Bunch | undefined;
  open: (marbles: Marble[]) => void;
}

/** Its left edge stands at its time, and it may reach up to the next. */
function MarbleButton({ bunch: { at, marbles }, next, open }: ButtonProps): JSX.Element {
  const [time = 0, , , value] = marbles[0] ?? [];
  const room = next ? `${percent(next.at - at)} - 2px` : `${percent(1 - at)} + var(--overhang)`;
  return (
    <button
      class="marble"
      style={{ left: percent(at), maxWidth: `calc(${room})` }}
      title={`${value} at ${timeText(time)}`}
      onClick={() => open(marbles)}
    >
      <code>{value}</code>
      {marbles.length > 1 && <b>+{marbles.length - 1}</b>}
    </button>
  );
}

function Values({ marbles }: { marbles: Marble[] }): JSX.Element {
  return (
    <ol class="card marble-values" tabIndex={0} aria-label="The values of the chosen marble">
      {marbles.map(([time, , stage, value], index) => (
        <li key={index}>
          <span class="faint">
            {timeText(time)}, from {stage}:
          </span>{' '}
          <code>{value}</code>
        </li>
      ))}
    </ol>
  );
}
