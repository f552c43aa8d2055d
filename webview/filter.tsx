import type { JSX } from 'preact';
import { STATES } from '../src/view/labels';
import type { GraphNode, Location, ProgramView, State } from '../src/view/snapshot';
import type { Choices, Choose } from './choices';
import { downstreamOf, upstreamOf } from './reach';

export const NO_MATCH = 'Nothing matches the filter.';

/** The deepest folder that holds every file of the programs, with its last separator. */
export function rootOf(programs: ProgramView[]): string {
  const files = programs.flatMap(({ nodes }) =>
    nodes.flatMap(({ location }) => location?.file ?? []),
  );
  let root = files[0]?.replace(/[^\\/]*$/, '') ?? '';
  for (const file of files) {
    while (!file.startsWith(root)) root = root.replace(/[^\\/]*[\\/]$/, '');
  }
  return root;
}

export function matchesSearch(
  { search = '', root = '' }: Choices,
  location: Location | undefined,
  ...texts: (string | undefined)[]
): boolean {
  const isWholePath = root !== '' && search.includes(root);
  const path = isWholePath ? location?.file : location?.file.replace(root, '');
  const text = [...texts, location && `${path}:${location.line}`].join(' ').toLowerCase();
  return search
    .toLowerCase()
    .split(/\s+/)
    .every((word) => text.includes(word));
}

function matchesPickers({ state, api }: Choices, node: GraphNode): boolean {
  if (api && node.api !== api) return false;
  if (!state) return true;
  return node.role !== 'stage' && (node.state === state || node.counts[state as State] > 0);
}

/** Keeps each whole way from a source to a listener on which a node matches. */
export function filtered(program: ProgramView, choices: Choices): ProgramView {
  if (!choices.search && !choices.state && !choices.api) return program;
  const { nodes, edges, buffers } = program;
  const keysOf = (some: GraphNode[]): string[] => some.map(({ key }) => key);
  const found = nodes.filter((node) =>
    matchesSearch(choices, node.location, node.title, node.note),
  );
  const reached = downstreamOf(keysOf(found), edges);
  const feeding = new Set(edges.map(([from]) => from));
  const ends = nodes
    .filter(({ key, role }) => role === 'listener' || !feeding.has(key))
    .filter((node) => reached.has(node.key) && matchesPickers(choices, node));
  const kept = upstreamOf(keysOf(ends), edges);
  return {
    ...program,
    nodes: nodes.filter(({ key }) => kept.has(key)),
    edges: edges.filter(([from, to]) => kept.has(from) && kept.has(to)),
    buffers: buffers.filter(({ location, title }) => matchesSearch(choices, location, title)),
  };
}

export function FilterBar({
  program,
  choices,
  choose,
}: {
  program: ProgramView;
  choices: Choices;
  choose: Choose;
}): JSX.Element {
  const apis = new Set(program.nodes.map(({ api }) => api));
  // A choice stays in the list, so that it can be undone.
  if (choices.api) apis.add(choices.api);
  const picker = (
    name: 'state' | 'api',
    label: string,
    options: readonly string[],
  ): JSX.Element => (
    <select
      aria-label={`Filter by ${label}`}
      value={choices[name] ?? ''}
      onChange={({ currentTarget }) => choose({ [name]: currentTarget.value })}
    >
      <option value="">Any {label}</option>
      {options.map((each) => (
        <option key={each}>{each}</option>
      ))}
    </select>
  );
  return (
    <div class="tools filters" role="search">
      <input
        type="search"
        aria-label="Search by name or file"
        placeholder="Name or file"
        value={choices.search ?? ''}
        onInput={({ currentTarget }) => choose({ search: currentTarget.value })}
      />
      {picker('state', 'state', STATES)}
      {picker('api', 'library', [...apis].sort())}
    </div>
  );
}
