import { useState } from 'preact/hooks';
import { useHost } from './context';

/** What the user has picked. It comes back when the page does. */
export interface Choices {
  program?: number | undefined;
  node?: string | undefined;
  /** The one of that node's subscriptions that is explained, and that marbles are for. */
  subscription?: number | undefined;
  search?: string;
  /** The folder that holds all of the files. A search leaves it out, since it would match all. */
  root?: string;
  state?: string;
  api?: string;
  /** The moment that the timeline was scrubbed back to. */
  time?: number | undefined;
  /** The node that marbles are on for. */
  traced?: string | undefined;
}

/** Forgets the choices that belong to one program. */
export const NO_PICKS: Choices = {
  node: undefined,
  subscription: undefined,
  time: undefined,
  traced: undefined,
};

export type Choose = (change: Choices) => void;

export function useChoices(): [Choices, Choose] {
  const host = useHost();
  const [choices, setChoices] = useState(() => (host.load() ?? {}) as Choices);
  const choose: Choose = (change) =>
    setChoices((before) => {
      const after = { ...before, ...change };
      host.save(after);
      return after;
    });
  return [choices, choose];
}
