import type { JSX } from 'preact';
import { duration, number } from '../src/findings/units';
import type { Finding, ProgramView, Snapshot } from '../src/view/snapshot';
import { useAnswer } from './answers';
import { Buffers } from './buffers';
import { Checkpoints } from './checkpoints';
import { useChoices, type Choices, type Choose } from './choices';
import { useHost } from './context';
import { Errors } from './errors';
import { mermaidOf, svgOf } from './export';
import { FilterBar, filtered, matchesSearch } from './filter';
import { Findings } from './findings';
import { Graph } from './graph';
import { NodeDetails } from './node-details';
import { NodeTools } from './node-tools';
import { Section } from './section';
import { Lifelines } from './lifelines';
import { Marbles } from './marbles';
import { Scrubber } from './scrubber';
import { WhyAlive } from './why-alive';

const NO_PICKS = { node: undefined, time: undefined, traced: undefined };

export function App({
  snapshot,
  notice,
}: {
  snapshot: Snapshot | undefined;
  notice: string | undefined;
}): JSX.Element {
  const [choices, choose] = useChoices();
  const programs = snapshot?.programs ?? [];
  const program = programs.find(({ id }) => id === choices.program) ?? busiest(programs);
  const notices = [...(notice ? [notice] : []), ...(snapshot?.problems ?? [])];
  // A moment, a node and marbles belong to one program.
  const own = choices.program === program?.id ? choices : { ...choices, ...NO_PICKS };
  const chooseOwn: Choose = (change) => choose({ ...own, program: program?.id, ...change });
  return (
    <>
      <header class="bar">
        <h1>Streamscope</h1>
        {program && <ProgramBar programs={programs} program={program} choose={choose} />}
        {program && <Scrubber program={program} choices={own} choose={chooseOwn} />}
        {program && <FilterBar program={program} choices={choices} choose={choose} />}
      </header>
      <main>
        {notices.map((text) => (
          <p key={text} class="notice" role="alert">
            {text}
          </p>
        ))}
        {snapshot && program ? (
          <ProgramSections
            key={program.id}
            findings={snapshot.findings}
            program={program}
            choices={own}
            choose={chooseOwn}
          />
        ) : (
          !notice && <Welcome isReplay={snapshot?.isReplay ?? false} />
        )}
      </main>
    </>
  );
}

function ProgramSections({
  findings: all,
  program,
  choices,
  choose,
}: {
  findings: Finding[];
  program: ProgramView;
  choices: Choices;
  choose: Choose;
}): JSX.Element {
  const host = useHost();
  const { time, node, traced } = choices;
  const moment =
    useAnswer(time === undefined ? undefined : { kind: 'moment', program: program.id, time }) ??
    program;
  const shown = filtered(moment, choices);
  const findings = all.filter(({ location, summary, kind }) =>
    matchesSearch(choices, location, summary, kind),
  );
  const chosen = moment.nodes.find(({ key }) => key === node);
  const isLive = program.status === 'running' && time === undefined;
  const or = (usual: string): string => (shown === moment ? usual : 'Nothing matches the filter.');
  const exports = (
    <>
      <button class="action" onClick={() => host.export('graph.svg', svgOf(shown))}>
        Export SVG
      </button>
      <button class="action" onClick={() => host.export('graph.md', mermaidOf(shown))}>
        Export Mermaid
      </button>
    </>
  );
  return (
    <>
      <Section
        title="Findings"
        count={findings.length}
        empty={
          all.length > 0
            ? 'Nothing matches the filter.'
            : program.status === 'running'
              ? 'Nothing wrong so far.'
              : 'Nothing wrong was found.'
        }
      >
        <Findings findings={findings} />
      </Section>
      {program.blindSpots.length > 0 && (
        <details class="blind-spots">
          <summary>What cannot be seen in this program</summary>
          <ul>
            {program.blindSpots.map((text) => (
              <li key={text}>{text}</li>
            ))}
          </ul>
        </details>
      )}
      {program.checkpoints.length > 0 && (
        <Section
          title="Checkpoints"
          count={program.checkpoints.length}
          empty=""
          tools={
            <button
              class="action"
              onClick={() => host.ask({ kind: 'unmark', program: program.id })}
            >
              Clear marks
            </button>
          }
        >
          <Checkpoints program={program} />
        </Section>
      )}
      <Section
        title="Subscriptions"
        count={moment.totals.live}
        isEmpty={shown.nodes.length === 0}
        empty={or('Nothing has subscribed yet.')}
        tools={exports}
      >
        <Graph program={shown} selected={node} select={(key) => choose({ node: key })}>
          {chosen && (
            <NodeDetails key={chosen.key} node={chosen} close={() => choose({ node: undefined })}>
              {time === undefined && <WhyAlive program={program} node={chosen} />}
              {isLive && chosen.api !== 'dart' && (
                <NodeTools program={program} node={chosen} choices={choices} choose={choose} />
              )}
            </NodeDetails>
          )}
        </Graph>
      </Section>
      {(traced !== undefined || program.marbles.length > 0) && (
        <Section title="Marbles" count={program.marbles.length} empty="No value has passed yet.">
          <Marbles marbles={program.marbles} time={time} />
        </Section>
      )}
      <Section title="Buffers" count={shown.buffers.length} empty={or('No event has had to wait.')}>
        <Buffers program={shown} mayPeek={isLive} />
      </Section>
      <Section title="Uncaught errors" count={moment.errors.length} empty="None.">
        <Errors errors={moment.errors} />
      </Section>
      <Section title={chosen ? `Timeline of ${chosen.title}` : 'Timeline'} isEmpty={false} empty="">
        <Lifelines program={program} choices={choices} />
      </Section>
    </>
  );
}

/** The one to show until the user picks: with a finding if there is one, and otherwise the one that did most. */
function busiest(programs: ProgramView[]): ProgramView | undefined {
  const hasTrouble = ({ nodes, errors }: ProgramView): number =>
    Number(errors.length > 0 || nodes.some(({ finding }) => finding));
  return [...programs].sort(
    (a, b) => hasTrouble(b) - hasTrouble(a) || b.nodes.length - a.nodes.length,
  )[0];
}

function ProgramBar({
  programs,
  program,
  choose,
}: {
  programs: ProgramView[];
  program: ProgramView;
  choose: Choose;
}): JSX.Element {
  const { totals, status, time } = program;
  return (
    <>
      {programs.length > 1 ? (
        <select
          aria-label="Program"
          value={program.id}
          onChange={({ currentTarget }) =>
            choose({ program: Number(currentTarget.value), ...NO_PICKS })
          }
        >
          {programs.map(({ id, name, pid }) => (
            <option key={id} value={id}>
              {name}
              {pid !== undefined && ` (${pid})`}
            </option>
          ))}
        </select>
      ) : (
        <span class="program">{program.name}</span>
      )}
      <span class={`status ${status}`}>
        {status} · {duration(time)}
      </span>
      <span class="totals">
        {number(totals.live)} live of {number(totals.listened)} · {number(totals.pending)} pending
        {totals.dropped > 0 && ` · ${number(totals.dropped)} records lost`}
      </span>
    </>
  );
}

function Welcome({ isReplay }: { isReplay: boolean }): JSX.Element {
  const host = useHost();
  if (isReplay)
    return (
      <div class="welcome">
        <h2>This recording shows no program that used a stream</h2>
      </div>
    );
  return (
    <div class="welcome">
      <h2>No program has used a stream yet</h2>
      <p>
        {host.isEditor
          ? 'Press F5, or run “Streamscope: Run Current File”.'
          : 'Its subscriptions will appear here as it makes them.'}
      </p>
      {host.isEditor && (
        <button class="action" onClick={() => host.send({ type: 'demo' })}>
          Run a leaking demo
        </button>
      )}
    </div>
  );
}
