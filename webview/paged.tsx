import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { number } from '../src/findings/units';

interface Props<T> {
  items: T[];
  /** How many are shown at first, and how many more at each click. */
  page: number;
  /** What they are called, in the plural. */
  noun: string;
  children: (item: T, index: number) => JSX.Element;
}

/** The items of a long list, a page at a time. */
export function Paged<T>({ items, page, noun, children }: Props<T>): JSX.Element {
  const [limit, setLimit] = useState(page);
  return (
    <>
      {items.slice(0, limit).map(children)}
      {items.length > limit && (
        <li>
          <button class="action" onClick={() => setLimit(limit + page)}>
            Show more {noun} ({number(items.length - limit)} left)
          </button>
        </li>
      )}
    </>
  );
}
