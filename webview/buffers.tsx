import type { JSX } from 'preact';
import { bytes, duration, number } from '../src/findings/units';
import type { BufferView, ProgramView } from '../src/view/snapshot';
import { SourceLink } from './source';

const CHART = { width: 200, height: 32 };

const amount = ({ unit }: BufferView, value: number): string => (unit === 'bytes' ? bytes(value) : number(value));

export function Buffers({ program }: { program: ProgramView }): JSX.Element {
  const buffers = [...program.buffers].sort((a, b) => Number(b.isGrowing) - Number(a.isGrowing) || a.key.localeCompare(b.key, 'en', { numeric: true }));
  return (
    <table class="buffers">
      <thead>
        <tr><th>Buffer</th><th class="figure">Now</th><th class="figure">Peak</th><th class="chart">Depth over {duration(program.time)}</th></tr>
      </thead>
      <tbody>
        {buffers.map((buffer) => (
          <tr key={buffer.key} class={buffer.isGrowing ? 'growing' : undefined}>
            <td>
              <strong>{buffer.title}</strong> <SourceLink location={buffer.location} /> {buffer.isGrowing && <span class="kind">growing</span>}
              <div class="faint">
                {buffer.depth > 0 ? buffer.reason : 'Empty'}
                {buffer.limit !== undefined && ` · limit ${amount(buffer, buffer.limit)}`}
                {buffer.count > 1 && ` · the fullest of ${number(buffer.count)}`}
              </div>
            </td>
            <td class="figure">{amount(buffer, buffer.depth)}</td>
            <td class="figure">{amount(buffer, buffer.peak)}</td>
            <td class="chart"><DepthChart buffer={buffer} now={program.time} /></td>
          </tr>
        ))}
      </tbody>
    </table>
  );
}

function DepthChart({ buffer, now }: { buffer: BufferView; now: number }): JSX.Element {
  const { width, height } = CHART;
  const x = (time: number): string => ((time / Math.max(now, 1)) * width).toFixed(1);
  const y = (depth: number): string => (height - 1 - (depth / Math.max(buffer.peak, 1)) * (height - 2)).toFixed(1);
  const steps = buffer.samples.map(([time, depth]) => `H${x(time)}V${y(depth)}`).join('');
  return (
    <svg viewBox={`0 0 ${width} ${height}`} preserveAspectRatio="none" role="img" aria-label={`Now ${amount(buffer, buffer.depth)}, peak ${amount(buffer, buffer.peak)}`}>
      <path class="area" d={`M0 ${y(0)}${steps}H${width}V${y(0)}Z`} />
      <path class="line" d={`M0 ${y(0)}${steps}H${width}`} />
    </svg>
  );
}
