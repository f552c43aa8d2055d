// A pipe whose last stream nobody reads stops when that stream is full, and the program ends early.
import type { Links } from '../model/links';
import type { Program, StreamState, SubscriptionState } from '../model/program';
import type { Suspicion } from './finding';
import { capital, createdHere, streamName } from './words';

/** The pipes that lead to a stream, nearest first. */
function pipesInto(pipes: SubscriptionState[], stream: number): SubscriptionState[] {
  const found = pipes.filter(({ record }) => record.into === stream);
  for (const pipe of found) {
    const source = pipe.record.inputs[0]?.stream;
    found.push(...pipes.filter((each) => each.record.into === source && !found.includes(each)));
  }
  return found;
}

function describe(
  program: Program,
  links: Links,
  pipes: SubscriptionState[],
  last: StreamState,
): Suspicion {
  const name = streamName(program, last);
  return {
    kind: 'stalled',
    certainty: 'proven',
    site: program.siteOf(pipes[0]?.record.site),
    summary: `This pipe has stopped half-way: ${name} is full, and nothing reads it.`,
    advice: `${capital(name)} passes its input on. Pipe it to a Writable, or call resume() on it.`,
    evidence: ['The program ran out of work while the source still had data.'],
    related: createdHere(program, last),
    count: 1,
    subscriptions: pipes,
    streams: [last, ...pipes.flatMap((pipe) => links.sourcesOf(pipe))],
  };
}

/** For a program that has run out of work. */
export function unreadPipes(program: Program, links: Links): Suspicion[] {
  const pipes = [...program.subscriptions.values()].filter(
    ({ record }) => record.into !== undefined,
  );
  return pipes.flatMap(({ record }) => {
    const last = program.streams.get(record.into as number);
    if (record.state !== 'paused' || !last?.record.unread || last.record.closed) return [];
    if (program.siteOf(record.site)?.indirect) return [];
    return describe(program, links, pipesInto(pipes, last.record.id), last);
  });
}
