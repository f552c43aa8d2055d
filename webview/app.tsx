import type { JSX } from 'preact';
import type { ProgramView, Snapshot } from '../src/view/snapshot';
import { NO_PICKS, useChoices, type Choose } from './choices';
import { FilterBar } from './filter';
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
  const [choices, choose] = useChoices();
  const { programs, gaps } = snapshot;
  const program = programs.find(({ id }) => id === choices.program) ?? busiest(programs);
  // A moment, a node and marbles belong to one program.
  const own = choices.program === program?.id ? choices : { ...choices, ...NO_PICKS };
  const chooseOwn: Choose = (change) => choose({ ...own, program: program?.id, ...change });
  const isBlank = !program && !notice && gaps.length === 0;
  return (
    <>
      <header class="bar">
        <h1>Streamscope</h1>
        {program && (
          <>
            <ProgramBar programs={programs} program={program} choose={choose} />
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
        {isBlank && <Welcome isReplay={snapshot.isReplay ?? false} />}
        {program && <FindingsSection snapshot={snapshot} choices={choices} />}
        <Gaps gaps={gaps} />
        {program && (
          <ProgramSections
            key={program.id}
            program={program}
            takesCommands={snapshot.takingCommands?.includes(program.id) ?? false}
            choices={own}
            choose={chooseOwn}
          />
        )}
      </main>
    </>
  );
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
