import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { BREAK_EVENTS, type BreakEvent } from '../instrumentation/protocol/commands';
import type { GraphNode, ProgramView } from '../src/view/snapshot';
import type { Choices, Choose } from './choices';
import { useHost } from './context';

/** What can be asked of a running program about one node: marbles, and a break. */
export function NodeTools({
  program: { id: program },
  node: { key: node },
  choices,
  choose,
}: {
  program: ProgramView;
  node: GraphNode;
  choices: Choices;
  choose: Choose;
}): JSX.Element {
  const host = useHost();
  const [on, setOn] = useState<BreakEvent>('listen');
  const [depth, setDepth] = useState(100);
  const [status, setStatus] = useState<{ text: string; isArmed?: boolean }>();
  const isTraced = choices.traced === node;
  const trace = async (): Promise<void> => {
    const { subscription } = choices;
    const traced = isTraced ? undefined : node;
    const { problem } =
      (await host.ask({ kind: 'trace', program, node: traced, subscription })) ?? {};
    setStatus(problem ? { text: problem } : undefined);
    choose({ traced: problem ? undefined : traced });
  };
  const arm = async (event: BreakEvent | undefined): Promise<void> => {
    const { problem } = (await host.ask({ kind: 'break', program, node, on: event, depth })) ?? {};
    const when = event === 'depth' ? `when a buffer passes ${depth}` : `at the next ${event}`;
    if (problem) setStatus({ text: problem });
    else if (event) setStatus({ text: `The debugger will stop once, ${when}.`, isArmed: true });
    else setStatus(undefined);
  };
  return (
    <>
      <div class="tools">
        <button class="action" aria-pressed={isTraced} onClick={trace}>
          {isTraced ? 'Stop marbles' : 'Show marbles'}
        </button>
        <button class="action" onClick={() => arm(on)}>
          Break on
        </button>
        <select
          aria-label="What to break on"
          value={on}
          onChange={({ currentTarget }) => setOn(currentTarget.value as BreakEvent)}
        >
          {BREAK_EVENTS.map((each) => (
            <option key={each} value={each}>
              {each === 'depth' ? 'depth above' : each}
            </option>
          ))}
        </select>
        {on === 'depth' && (
          <input
            type="number"
            min={0}
            aria-label="Depth"
            value={depth}
            onInput={({ currentTarget }) => setDepth(wholeNumber(currentTarget.value))}
          />
        )}
      </div>
      {status && (
        <p role="status">
          {status.text}{' '}
          {status.isArmed && (
            <button class="link" onClick={() => arm(undefined)}>
              Call it off
            </button>
          )}
        </p>
      )}
    </>
  );
}

function wholeNumber(text: string): number {
  const value = Math.floor(Number(text));
  return value > 0 ? value : 0;
}
