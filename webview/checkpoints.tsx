import type { JSX } from 'preact';
import { duration, number } from '../src/findings/units';
import type { ProgramView } from '../src/view/snapshot';
import { SourceLink } from './source';

const MAX_LINES = 30;

export function Checkpoints({ program: { checkpoints } }: { program: ProgramView }): JSX.Element {
  return (
    <ul class="cards">
      {checkpoints.map(({ time, lines }, index) => {
        const next = checkpoints[index + 1];
        return (
          <li key={index} class="card checkpoint">
            <h3>
              From mark {index + 1} ({duration(time)}){' '}
              {next ? `to mark ${index + 2} (${duration(next.time)})` : 'on'}
            </h3>
            {lines.length === 0 ? (
              <p class="faint">Nothing that was made then still lives.</p>
            ) : (
              <ul class="survivors">
                {lines.slice(0, MAX_LINES).map(({ method, location, owner, count }, at) => (
                  <li key={at}>
                    <strong>{number(count)} still live</strong> from {method}{' '}
                    <SourceLink location={location} />{' '}
                    {owner && <span class="faint">in {owner}</span>}
                  </li>
                ))}
                {lines.length > MAX_LINES && (
                  <li class="faint">And {number(lines.length - MAX_LINES)} more lines.</li>
                )}
              </ul>
            )}
          </li>
        );
      })}
    </ul>
  );
}
