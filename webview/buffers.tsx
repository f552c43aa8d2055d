import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { bytes, duration, number } from '../src/findings/units';
import type { Answers } from '../src/view/questions';
import type { BufferView, ProgramView } from '../src/view/snapshot';
import { useHost } from './context';
import { compare } from './layout';
import { SourceLink } from './source';

const MAX_ROWS = 50;
const SAMPLED = 'This buffer is read ten times a second, and may have been deeper in between.';
const CHART = { width: 200, height: 32 };

const amount = ({ unit }: BufferView, value: number): string =>
  unit === 'bytes' ? bytes(value) : number(value);

export function Buffers({
  program,
  mayPeek,
}: {
  program: ProgramView;
  mayPeek: boolean;
}): JSX.Element {
  const buffers = [...program.buffers].sort(
    (a, b) => Number(b.isGrowing) - Number(a.isGrowing) || compare(a.key, b.key),
  );
  return (
    <table class="buffers">
      <thead>
        <tr>
          <th>Buffer</th>
          <th class="figure">Now</th>
          <th class="figure">Peak</th>
          <th class="chart">Depth over {duration(program.time)}</th>
        </tr>
      </thead>
      <tbody>
        {buffers.slice(0, MAX_ROWS).map((buffer) => (
          <tr key={buffer.key} class={buffer.isGrowing ? 'growing' : undefined}>
            <td>
              <strong>{buffer.title}</strong> <SourceLink location={buffer.location} />{' '}
              {buffer.isGrowing && <span class="kind">growing</span>}
              <div class="faint">
                {buffer.depth > 0 ? buffer.reason : 'Empty'}
                {buffer.limit !== undefined && ` · limit ${amount(buffer, buffer.limit)}`}
                {buffer.count > 1 && ` · the fullest of ${number(buffer.count)}`}
              </div>
              {mayPeek && buffer.depth > 0 && <Peek program={program.id} buffer={buffer} />}
            </td>
            <td class="figure">{amount(buffer, buffer.depth)}</td>
            <td
              class={buffer.isPeakSampled ? 'figure sampled' : 'figure'}
              title={buffer.isPeakSampled ? SAMPLED : undefined}
            >
              {amount(buffer, buffer.peak)}
            </td>
            <td class="chart">
              <DepthChart buffer={buffer} now={program.time} />
            </td>
          </tr>
        ))}
        {buffers.length > MAX_ROWS && (
          <tr>
            <td colSpan={4} class="faint">
              And {number(buffers.length - MAX_ROWS)} more. Search to find one.
            </td>
          </tr>
        )}
      </tbody>
    </table>
  );
}

/** Values leave the program only at this click. */
function Peek({
  program,
  buffer: { holder, id },
}: {
  program: number;
  buffer: BufferView;
}): JSX.Element {
  const host = useHost();
  const [answer, setAnswer] = useState<Answers['peek']>();
  const values = (label: string, texts: string[] = []): JSX.Element | false =>
    texts.length > 0 && (
      <div>
        <span class="faint">{label}</span>{' '}
        {texts.map((text, index) => (
          <code key={index}>{text}</code>
        ))}
      </div>
    );
  return (
    <div class="peek">
      <button
        class="link"
        onClick={() => host.ask({ kind: 'peek', program, holder, id }).then(setAnswer)}
      >
        {answer ? 'Look again' : 'Look inside'}
      </button>
      {answer && (
        <div role="status">
          {answer.problem}
          {values('First', answer.first)}
          {values('Last', answer.last)}
        </div>
      )}
    </div>
  );
}

function DepthChart({ buffer, now }: { buffer: BufferView; now: number }): JSX.Element {
  const { width, height } = CHART;
  const x = (time: number): string => ((time / Math.max(now, 1)) * width).toFixed(1);
  const y = (depth: number): string =>
    (height - 1 - (depth / Math.max(buffer.peak, 1)) * (height - 2)).toFixed(1);
  const steps = buffer.samples.map(([time, depth]) => `H${x(time)}V${y(depth)}`).join('');
  return (
    <svg
      viewBox={`0 0 ${width} ${height}`}
      preserveAspectRatio="none"
      role="img"
      aria-label={`Now ${amount(buffer, buffer.depth)}, peak ${amount(buffer, buffer.peak)}`}
    >
      <path class="area" d={`M0 ${y(0)}${steps}H${width}V${y(0)}Z`} />
      <path class="line" d={`M0 ${y(0)}${steps}H${width}`} />
    </svg>
  );
}
