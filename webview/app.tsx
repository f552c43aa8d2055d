import type { JSX } from 'preact';
import { duration, number } from '../src/findings/units';
import type { ProgramView, Snapshot } from '../src/view/snapshot';
import { Buffers } from './buffers';
import { useChoices, type Choose } from './choices';
import { useHost } from './context';
import { Errors } from './errors';
import { Findings } from './findings';
import { Graph } from './graph';
import { Section } from './section';

export function App({ snapshot, notice }: { snapshot: Snapshot | undefined; notice: string | undefined }): JSX.Element {
  const [choices, choose] = useChoices();
  const programs = snapshot?.programs ?? [];
  const program = programs.find(({ id }) => id === choices.program) ?? busiest(programs);
  const notices = [...(notice ? [notice] : []), ...(snapshot?.problems ?? [])];
  return (
    <>
      <header class="bar">
        <h1>Streamscope</h1>
        {program && <ProgramBar programs={programs} program={program} choose={choose} />}
      </header>
      <main>
        {notices.map((text) => <p key={text} class="notice" role="alert">{text}</p>)}
        {snapshot && program ? (
          <>
            <Section title="Findings" count={snapshot.findings.length} empty={program.status === 'running' ? 'Nothing wrong so far.' : 'Nothing wrong was found.'}>
              <Findings findings={snapshot.findings} />
            </Section>
            {program.blindSpots.length > 0 && (
              <details class="blind-spots">
                <summary>What cannot be seen in this program</summary>
                <ul>{program.blindSpots.map((text) => <li key={text}>{text}</li>)}</ul>
              </details>
            )}
            <Section title="Subscriptions" count={program.totals.live} isEmpty={program.nodes.length === 0} empty="Nothing has subscribed yet.">
              <Graph program={program} selected={choices.node} select={(node) => choose({ node })} />
            </Section>
            <Section title="Buffers" count={program.buffers.length} empty="No event has had to wait.">
              <Buffers program={program} />
            </Section>
            <Section title="Uncaught errors" count={program.errors.length} empty="None.">
              <Errors errors={program.errors} />
            </Section>
          </>
        ) : !notice && <Welcome />}
      </main>
    </>
  );
}

/** The one to show until the user picks: with a finding if there is one, and otherwise the one that did most. */
function busiest(programs: ProgramView[]): ProgramView | undefined {
  const hasTrouble = ({ nodes, errors }: ProgramView): number => Number(errors.length > 0 || nodes.some(({ finding }) => finding));
  return [...programs].sort((a, b) => hasTrouble(b) - hasTrouble(a) || b.nodes.length - a.nodes.length)[0];
}

function ProgramBar({ programs, program, choose }: { programs: ProgramView[]; program: ProgramView; choose: Choose }): JSX.Element {
  const { totals, status, time } = program;
  return (
    <>
      {programs.length > 1 ? (
        <select aria-label="Program" value={program.id} onChange={({ currentTarget }) => choose({ program: Number(currentTarget.value), node: undefined })}>
          {programs.map(({ id, name, pid }) => <option key={id} value={id}>{name}{pid !== undefined && ` (${pid})`}</option>)}
        </select>
      ) : <span class="program">{program.name}</span>}
      <span class={`status ${status}`}>{status} · {duration(time)}</span>
      <span class="totals">
        {number(totals.live)} live of {number(totals.listened)} · {number(totals.pending)} pending
        {totals.dropped > 0 && ` · ${number(totals.dropped)} records lost`}
      </span>
    </>
  );
}

function Welcome(): JSX.Element {
  const host = useHost();
  return (
    <div class="welcome">
      <h2>No program has used a stream yet</h2>
      <p>{host.isEditor ? 'Press F5, or run “Streamscope: Run Current File”.' : 'Its subscriptions will appear here as it makes them.'}</p>
      {host.isEditor && <button class="action" onClick={() => host.send({ type: 'demo' })}>Run a leaking demo</button>}
    </div>
  );
}
