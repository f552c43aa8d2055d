import type { ComponentChildren, JSX } from 'preact';
import { number } from '../src/findings/units';

interface Props {
  title: string;
  count: number;
  empty: string;
  isEmpty?: boolean;
  children: ComponentChildren;
}

export function Section({ title, count, empty, isEmpty = count === 0, children }: Props): JSX.Element {
  return (
    <section aria-label={title}>
      <h2>{title} <span class="badge">{number(count)}</span></h2>
      {isEmpty ? <p class="empty">{empty}</p> : children}
    </section>
  );
}
