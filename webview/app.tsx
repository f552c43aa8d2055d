import type { JSX } from 'preact';
import type { Moment, ProgramView, Snapshot } from '../src/view/snapshot';
import { useAnswer } from './answers';
import { NO_PICKS, useChoices, type Choose } from './choices';
import { FilterBar, rootOf } from './filter';
import { FindingsSection } from './findings';
import { Gaps } from './gaps';
import { ProgramBar } from './program-bar';
import { ProgramSections } from './program-sections';
import { Scrubber } from './scrubber';
import { Welcome } from './welcome';

interface Props {
  snapshot: Snapshot;
  /** Why the page has lost its host. */
  notice: string | undefined;
}

export function App({ snapshot, notice }: Props): JSX.Element {
  const [saved, choose] = useChoices();
  const { programs, takingCommands = [] } = snapshot;
  const choices = { ...saved, root: rootOf(programs) };
  const program = programs.find(({ id }) => id === choices.program) ?? busiest(programs);
  // A moment, a node and marbles belong to one program.
  const own = choices.program === program?.id ? choices : { ...choices, ...NO_PICKS };
  const chooseOwn: Choose = (change) => choose({ ...own, program: program?.id, ...change });
  const moment = useMoment(program, own.time);
  const judged = judgedAt(moment, snapshot);
  const { gaps } = judged;
  return (
    <>
      <header class="bar">
        <h1>Streamscope</h1>
        {program && (
          <>
            <ProgramBar programs={programs} program={moment?.view ?? program} choose={choose} />
            <Scrubber program={program} choices={own} choose={chooseOwn} />
            <FilterBar program={program} choices={choices} choose={choose} />
          </>
        )}
      </header>
      <main>
        {noticesOf(snapshot, notice).map((text) => (
          <p key={text} class="notice" role="alert">
            {text}
          </p>
        ))}
        {isBlank(snapshot, notice) && <Welcome isReplay={snapshot.isReplay === true} />}
        {program && <FindingsSection snapshot={judged} choices={own} />}
        <Gaps gaps={gaps} />
        {program && (
          <ProgramSections
            key={program.id}
            program={program}
            moment={moment?.view}
            takesCommands={takingCommands.includes(program.id)}
            choices={own}
            choose={chooseOwn}
          />
        )}
      </main>
    </>
  );
}

/** The program as it was at the time that the user has scrubbed back to, if any. */
function useMoment(program: ProgramView | undefined, time: number | undefined): Moment | undefined {
  const isEarlier = program !== undefined && time !== undefined;
  const moment = useAnswer(isEarlier ? { kind: 'moment', program: program.id, time } : undefined);
  // The last answer stays until the next comes, and may be of another program.
  return moment?.view.id === program?.id ? moment : undefined;
}

function isBlank({ programs, gaps }: Snapshot, notice: string | undefined): boolean {
  return programs.length === 0 && gaps.length === 0 && !notice;
}

function judgedAt(moment: Moment | undefined, snapshot: Snapshot): Snapshot {
  if (!moment) return snapshot;
  return { ...snapshot, findings: moment.findings, gaps: moment.gaps, cleared: [] };
}

/** A problem that has become a gap is told there, and not twice. */
function noticesOf({ problems, gaps }: Snapshot, notice: string | undefined): string[] {
  const others = problems.filter((text) => !gaps.some(({ message }) => message.startsWith(text)));
  return notice ? [notice, ...others] : others;
}

/** The program to show until the user picks: one with a finding, or else the one that did most. */
function busiest(programs: ProgramView[]): ProgramView | undefined {
  const trouble = ({ nodes, errors }: ProgramView): number =>
    Number(errors.length > 0 || nodes.some(({ finding }) => finding));
  const running = ({ status }: ProgramView): number => Number(status === 'running');
  return programs.toSorted(
    (a, b) => trouble(b) - trouble(a) || running(b) - running(a) || b.nodes.length - a.nodes.length,
  )[0];
}
