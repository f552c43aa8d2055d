import type { Request } from '../../instrumentation/protocol/commands';
import { oldestFirst } from '../findings/piles';
import { Links } from '../model/links';
import { lifelines } from '../view/lifelines';
import type { Answers, Question } from '../view/questions';
import { whyAlive } from '../view/why-alive';
import type { Review } from './review';
import type { Session } from './session';

/** Keeps a command small. Of a larger crowd, a break is set on the newest. */
const MAX_IDS = 1000;

type QuestionOf<K extends Question['kind']> = Extract<Question, { kind: K }>;

export async function answer(
  session: Session,
  review: Review,
  question: Question,
): Promise<Answers[keyof Answers]> {
  const { program } = review;
  const { intake } = session;
  switch (question.kind) {
    case 'why':
      return whyAlive(program, new Links(program), review.graph(), question.node);
    case 'lifelines':
      return lifelines(program, review.graph(), question.node);
    case 'owners':
      return review.owners();
    case 'moment':
      return review.moments.at(question.time);
    case 'mark':
      return mark(session, review, question.time);
    case 'unmark':
      for (const id of session.reviews.keys()) session.apply({ type: 'mark', program: id });
      return {};
    case 'measure':
      return { problems: await session.measure() };
    case 'peek': {
      const { holder, id } = question;
      return intake.command(program.id, { type: 'peek', holder, target: id });
    }
    case 'trace':
      return trace(session, review, question);
    case 'break':
      return intake.command(program.id, breakRequest(review, question));
  }
}

/** Now is marked in every program that runs. An earlier time is on one program's own clock. */
function mark(session: Session, chosen: Review, time: number | undefined): Answers['mark'] {
  for (const review of session.reviews.values()) {
    const { id, isRunning } = review.program;
    const isMarked = review === chosen || (time === undefined && isRunning);
    if (isMarked) session.apply({ type: 'mark', program: id, time: time ?? review.now });
  }
  return {};
}

/** Asks for the marbles of a node's chosen or oldest subscription. With no node, it stops them. */
async function trace(
  { intake }: Session,
  review: Review,
  { node, subscription }: QuestionOf<'trace'>,
): Promise<Answers['trace']> {
  const { program } = review;
  let target = 0;
  if (node !== undefined) {
    const live = oldestFirst(review.graph().subscriptionsAt(node));
    const chosen = live.find(({ record }) => record.id === subscription) ?? live[0];
    if (!chosen) return { problem: 'Nothing listens there now.' };
    target = chosen.record.id;
  }
  // The last subscription's marbles are on their way until the agent has answered that it stopped.
  const stopped = await intake.command(program.id, { type: 'trace', target: 0 });
  if (program.isConnected) program.clearMarbles();
  return target === 0 ? stopped : intake.command(program.id, { type: 'trace', target });
}

/** The sites of ended subscriptions count too, so that the next one made there breaks. */
function breakRequest(review: Review, { node, on, depth }: QuestionOf<'break'>): Request {
  const { graph } = review.draw();
  const live = graph.subscriptionsAt(node);
  const ended = [...review.program.past.values()]
    .filter((past) => graph.passed(past, node))
    .map(({ subscription }) => subscription);
  const sites = new Set([...live, ...ended].map(({ record }) => record.site));
  return {
    type: 'break',
    on,
    depth,
    sites: [...sites].slice(-MAX_IDS),
    streams: newestIds(graph.streamsAt(node)),
    subscriptions: newestIds(live),
  };
}

function newestIds(states: { record: { id: number } }[]): number[] {
  return states.slice(-MAX_IDS).map(({ record }) => record.id);
}
