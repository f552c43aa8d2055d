import type { ComponentChildren, JSX } from 'preact';
import { number } from '../src/findings/units';
import { countsText } from '../src/view/labels';
import type { GraphNode } from '../src/view/snapshot';
import { Code, SourceLink } from './source';

const GUESSED =
  'which came too fast for a stack each, and may be from another line with the same handler';

export function NodeDetails({
  node,
  close,
  children,
}: {
  node: GraphNode;
  close: () => void;
  children: ComponentChildren;
}): JSX.Element {
  const { title, note, api, location, excerpt, events, pending, finding, role } = node;
  const facts = [
    ['Library', api],
    [role === 'listener' ? 'Owner' : 'Type', note],
    ['Subscriptions', countsText(node)],
    ['Line guessed', node.guessed > 0 ? `For ${number(node.guessed)}, ${GUESSED}` : undefined],
    ['Events', events === undefined ? undefined : number(events)],
    ['Pending', pending > 0 ? number(pending) : undefined],
    ['Finding', finding],
  ];
  return (
    <div class="card details" role="group" aria-label={`Details of ${title}`}>
      <div class="card-head">
        <h3>{title}</h3>
        <SourceLink location={location} />
        <button class="close" aria-label="Close the details" onClick={close}>
          ×
        </button>
      </div>
      <Code location={location} excerpt={excerpt} />
      <dl>
        {facts.map(
          ([name, value]) =>
            value && (
              <div key={name}>
                <dt>{name}</dt>
                <dd>{value}</dd>
              </div>
            ),
        )}
      </dl>
      {children}
    </div>
  );
}
