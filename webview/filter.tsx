import type { JSX } from 'preact';
import { addTo } from '../src/groups';
import { STATES } from '../src/view/labels';
import type { GraphNode, Location, ProgramView, State } from '../src/view/snapshot';
import type { Choices, Choose } from './choices';

export function matchesSearch(
  { search = '' }: Choices,
  location: Location | undefined,
  ...texts: (string | undefined)[]
): boolean {
  const text = [...texts, location && `${location.file}:${location.line}`].join(' ').toLowerCase();
  return search
    .toLowerCase()
    .split(/\s+/)
    .every((word) => text.includes(word));
}

/** The nodes that match, with all that leads to them, and for a match by name what they lead to. */
export function filtered(program: ProgramView, choices: Choices): ProgramView {
  const { search, state, api } = choices;
  if (!search && !state && !api) return program;
  const isWanted = (node: GraphNode): boolean =>
    (!api || node.api === api) &&
    (!state ||
      (node.role !== 'stage' && (node.state === state || node.counts[state as State] > 0)));
  const keysOf = (test: (node: GraphNode) => boolean): Set<string> =>
    new Set(program.nodes.filter(test).map(({ key }) => key));
  const named = reach(
    keysOf((node) => matchesSearch(choices, node.location, node.title, node.note)),
    program.edges,
  );
  const feeding = new Set(program.edges.map(([from]) => from));
  const kept = reach(
    keysOf(
      (node) =>
        named.has(node.key) &&
        isWanted(node) &&
        (node.role === 'listener' || !feeding.has(node.key)),
    ),
    program.edges.map(([from, to]) => [to, from]),
  );
  return {
    ...program,
    nodes: program.nodes.filter(({ key }) => kept.has(key)),
    edges: program.edges.filter(([from, to]) => kept.has(from) && kept.has(to)),
    buffers: program.buffers.filter(({ location, title }) =>
      matchesSearch(choices, location, title),
    ),
  };
}

/** Adds to `keys` all that the edges lead to from them. */
export function reach(keys: Set<string>, edges: ProgramView['edges']): Set<string> {
  const next = new Map<string, string[]>();
  for (const [from, to] of edges) addTo(next, from, to);
  for (const key of keys) for (const other of next.get(key) ?? []) keys.add(other);
  return keys;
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
  const libraries = [
    ...new Set([
      ...program.nodes.map(({ api }) => api as string),
      ...(choices.api ? [choices.api] : []),
    ]),
  ].sort();
  const picker = (name: 'state' | 'api', options: readonly string[]): JSX.Element => (
    <select
      aria-label={`Filter by ${name === 'api' ? 'library' : name}`}
      value={choices[name] ?? ''}
      onChange={({ currentTarget }) => choose({ [name]: currentTarget.value })}
    >
      <option value="">Any {name}</option>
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
      {picker('state', STATES)}
      {picker('api', libraries)}
    </div>
  );
}
