import type { ComponentChildren, JSX } from 'preact';
import { number } from '../src/findings/units';

interface Props {
  title: string;
  count?: number;
  tools?: ComponentChildren;
  /** What is shown in place of the children when there is nothing to show. */
  empty?: string;
  isEmpty?: boolean;
  children: ComponentChildren;
}

export function Section({
  title,
  count,
  empty,
  tools,
  isEmpty = count === 0,
  children,
}: Props): JSX.Element {
  return (
    <section aria-label={title}>
      <div class="section-head">
        <h2>
          {title} {count !== undefined && <span class="badge">{number(count)}</span>}
        </h2>
        {!isEmpty && tools}
      </div>
      {isEmpty ? <p class="empty">{empty}</p> : children}
    </section>
  );
}
