import type { JSX, Ref } from 'preact';
import type { Axis } from '../src/view/marble-diagram';

const TICKS = [0, 0.5, 1];

export const percent = (share: number): string => `${share * 100}%`;

interface Props {
  axis: Axis;
  textOf: (time: number) => string;
  /** Gets the element, to measure its width. */
  ruler?: Ref<HTMLDivElement>;
}

/** The last row of a list whose rows are a name and a stretch of time. */
export function TimeAxis({ axis: { from, to }, textOf, ruler = null }: Props): JSX.Element {
  return (
    <li>
      <span />
      <div class="time-axis faint" ref={ruler}>
        {TICKS.map((share) => (
          <span key={share} style={{ left: percent(share) }}>
            {textOf(from + share * (to - from))}
          </span>
        ))}
      </div>
    </li>
  );
}
