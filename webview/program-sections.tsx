import type { JSX } from 'preact';
import { mermaidOf } from '../src/view/mermaid';
import type { ProgramView } from '../src/view/snapshot';
import { Buffers } from './buffers';
import { CheckpointsSection } from './checkpoints';
import type { Choices, Choose } from './choices';
import { useHost } from './context';
import { Errors } from './errors';
import { svgOf } from './export';
import { NO_MATCH, filtered } from './filter';
import { Graph } from './graph';
import { Lifelines } from './lifelines';
import { MarblesSection } from './marbles';
import { NodeDetails } from './node-details';
import { NodeTools } from './node-tools';
import { OwnersSection } from './owners';
import { Section } from './section';
import { WhyAlive } from './why-alive';

interface Props {
  program: ProgramView;
  /** The program at the moment that the user has scrubbed back to. */
  moment: ProgramView | undefined;
  /** It can be asked for its values, and to break. */
  takesCommands: boolean;
  choices: Choices;
  choose: Choose;
}

/** The evidence of one program, now or at the moment that the user has scrubbed back to. */
export function ProgramSections(props: Props): JSX.Element {
  const { program, moment = program, takesCommands, choices, choose } = props;
  const { time, node, traced } = choices;
  const isNow = time === undefined;
  const shown = filtered(moment, choices);
  const chosen = moment.nodes.find(({ key }) => key === node);
  const mayCommand = takesCommands && program.status === 'running' && isNow;
  const unlessFiltered = (text: string): string => (shown === moment ? text : NO_MATCH);
  const hasMarbles = traced !== undefined || program.marbles.length > 0;
  return (
    <>
      <BlindSpots texts={program.blindSpots} />
      <CheckpointsSection program={program} choices={choices} />
      <Section
        title="Subscriptions"
        count={moment.totals.live}
        isEmpty={shown.nodes.length === 0}
        empty={unlessFiltered('Nothing has subscribed yet.')}
        tools={<GraphExports program={shown} />}
      >
        <Graph
          program={shown}
          selected={node}
          select={(key) => choose({ node: key, subscription: undefined })}
        >
          {chosen && (
            <NodeDetails key={chosen.key} node={chosen} close={() => choose({ node: undefined })}>
              {isNow && (
                <WhyAlive program={program} node={chosen} choices={choices} choose={choose} />
              )}
              {mayCommand && (
                <NodeTools program={program} node={chosen} choices={choices} choose={choose} />
              )}
            </NodeDetails>
          )}
        </Graph>
      </Section>
      {hasMarbles && <MarblesSection program={program} time={time} />}
      {isNow && <OwnersSection program={program} choices={choices} />}
      <Section
        title="Buffers"
        count={shown.buffers.length}
        empty={unlessFiltered('No event has had to wait.')}
      >
        <Buffers program={shown} mayPeek={mayCommand} />
      </Section>
      <Section title="Uncaught errors" count={moment.errors.length} empty="None.">
        <Errors errors={moment.errors} />
      </Section>
      <Section title={chosen ? `Timeline of ${chosen.title}` : 'Timeline'}>
        <Lifelines program={program} choices={choices} />
      </Section>
    </>
  );
}

function BlindSpots({ texts }: { texts: string[] }): JSX.Element | null {
  if (texts.length === 0) return null;
  return (
    <details class="blind-spots">
      <summary>What cannot be seen in this program</summary>
      <ul>
        {texts.map((text) => (
          <li key={text}>{text}</li>
        ))}
      </ul>
    </details>
  );
}

function GraphExports({ program }: { program: ProgramView }): JSX.Element {
  const host = useHost();
  return (
    <>
      <button class="action" onClick={() => host.export('graph.svg', svgOf(program))}>
        Export SVG
      </button>
      <button class="action" onClick={() => host.export('graph.md', mermaidOf(program))}>
        Export Mermaid
      </button>
    </>
  );
}
