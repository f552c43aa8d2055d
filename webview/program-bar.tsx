import type { JSX } from 'preact';
import { duration, number } from '../src/findings/units';
import type { ProgramView } from '../src/view/snapshot';
import { NO_PICKS, type Choose } from './choices';

interface Props {
  programs: ProgramView[];
  program: ProgramView;
  choose: Choose;
}

export function ProgramBar({ programs, program, choose }: Props): JSX.Element {
  const { totals, status, time } = program;
  const pick = (id: string): void => choose({ program: Number(id), ...NO_PICKS });
  return (
    <>
      {programs.length > 1 ? (
        <select
          aria-label="Program"
          value={program.id}
          onChange={({ currentTarget }) => pick(currentTarget.value)}
        >
          {programs.map(({ id, name, pid }) => (
            <option key={id} value={id}>
              {pid === undefined ? name : `${name} (${pid})`}
            </option>
          ))}
        </select>
      ) : (
        <span class="program">{program.name}</span>
      )}
      <span class={`status ${status}`}>
        {status} · {duration(time)}
      </span>
      <span class="totals">
        {number(totals.live)} live of {number(totals.listened)} · {number(totals.pending)} pending
        {totals.dropped > 0 && ` · ${number(totals.dropped)} records lost`}
      </span>
    </>
  );
}
