import type { Request } from '../../instrumentation/protocol/commands';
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
      return whyAlive(program, new Links(program), review.draw().graph, question.node);
    case 'lifelines':
      return lifelines(program, review.draw().graph, question.node);
    case 'moment':
      return review.moments.at(question.time);
    case 'mark':
      session.apply({ type: 'mark', program: program.id, time: question.time ?? review.now });
      return {};
    case 'unmark':
      session.apply({ type: 'mark', program: program.id });
      return {};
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

/** Asks for the marbles of a node's newest subscription. With no node, it turns them off. */
async function trace(
  { intake }: Session,
  review: Review,
  { node }: QuestionOf<'trace'>,
): Promise<Answers['trace']> {
  const { program } = review;
  let target = 0;
  if (node !== undefined) {
    const newest = review.draw().graph.subscriptionsAt(node).at(-1);
    if (!newest) return { problem: 'Nothing listens there now.' };
    target = newest.record.id;
  }
  if (program.isConnected) program.marbles.length = 0;
  return intake.command(program.id, { type: 'trace', target });
}

/** The sites of ended subscriptions count too, so that the next one made there breaks. */
function breakRequest(review: Review, { node, on, depth }: QuestionOf<'break'>): Request {
  const { graph } = review.draw();
  const live = graph.subscriptionsAt(node);
  const ended = [...review.program.past.values()]
    .filter(({ subscription, streams }) => graph.passes(subscription.record, streams, node))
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
