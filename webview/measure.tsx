import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { COST_OF_MEASURING, isMeasurable } from '../src/findings/measurable';
import type { Snapshot } from '../src/view/snapshot';
import { useHost } from './context';

const MEASURING = 'Measuring… A program that is stopped in a debugger must first be continued.';
const NO_ANSWER = 'Streamscope gave no answer.';

/** The button that measures what each leak keeps. It is there while a program runs and leaks. */
export function MeasureMemory({ snapshot }: { snapshot: Snapshot }): JSX.Element {
  const host = useHost();
  const [isMeasuring, setIsMeasuring] = useState(false);
  const [problems, setProblems] = useState<string[]>([]);
  const { programs, findings, isReplay } = snapshot;
  const running = programs.find(({ status }) => status === 'running');
  const measure = async (program: number): Promise<void> => {
    if (isMeasuring) return;
    setIsMeasuring(true);
    setProblems([]);
    const answer = await host.ask({ kind: 'measure', program });
    setProblems(answer?.problems ?? [NO_ANSWER]);
    setIsMeasuring(false);
  };
  return (
    <>
      {running && !isReplay && findings.some(isMeasurable) && (
        <p class="measure">
          <button class="action" aria-disabled={isMeasuring} onClick={() => measure(running.id)}>
            Measure memory
          </button>
          <span class="faint" aria-live="polite">
            {isMeasuring ? MEASURING : COST_OF_MEASURING}
          </span>
        </p>
      )}
      {problems.map((text) => (
        <p key={text} class="notice unmeasured" role="alert">
          {text}
        </p>
      ))}
    </>
  );
}
