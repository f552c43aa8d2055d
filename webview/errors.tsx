import type { JSX } from 'preact';
import { counted, duration } from '../src/findings/units';
import type { ErrorView } from '../src/view/snapshot';
import { SourceLink } from './source';

export function Errors({ errors }: { errors: ErrorView[] }): JSX.Element {
  return (
    <ul class="cards">
      {errors.map(({ key, chain, way, thrownAt, time, count }) => (
        <li key={key} class="card error">
          <div class="card-head">
            <span class="faint">
              After {duration(time)}
              {count > 1 && `, ${counted(count, 'time')}`}
            </span>
            <SourceLink location={thrownAt} />
          </div>
          {chain.map(({ type, message, stack, inner = [], innerCount = 0 }, index) => (
            <div key={index}>
              <p class="summary">
                {index > 0 && <span class="faint">Caused by </span>}
                <strong>{type}:</strong> {message}
              </p>
              <InnerErrors inner={inner} count={innerCount} />
              {stack.length > 0 && (
                <details open={index === 0}>
                  <summary>Stack</summary>
                  <ol class="stack">
                    {stack.map(({ text, location }, at) => (
                      <li key={at}>
                        <SourceLink location={location}>{text}</SourceLink>
                      </li>
                    ))}
                  </ol>
                </details>
              )}
            </div>
          ))}
          <p class="faint">It passed these stages:</p>
          <ol class="way">
            {way.map(({ name, location }, index) => (
              <li key={index}>
                <SourceLink location={location}>{name}</SourceLink>
              </li>
            ))}
          </ol>
        </li>
      ))}
    </ul>
  );
}

interface InnerProps {
  inner: { type: string; message: string }[];
  count: number;
}

function InnerErrors({ inner, count }: InnerProps): JSX.Element | null {
  if (inner.length === 0) return null;
  return (
    <ul class="evidence inner-errors" aria-label="The errors in it">
      {inner.map(({ type, message }, index) => (
        <li key={index}>
          <strong>{type}:</strong> {message}
        </li>
      ))}
      {count > inner.length && (
        <li class="faint">And {counted(count - inner.length, 'more error')}.</li>
      )}
    </ul>
  );
}
