import { Links } from '../model/links';
import { lifelines, whyAlive } from '../view/lives';
import type { Answers, Question } from '../view/questions';
import type { Review } from './review';
import type { Session } from './session';

/** Keeps a command small. Of a larger crowd, the newest are watched for a depth. */
const MAX_IDS = 1000;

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
    case 'unmark':
      session.apply({
        type: 'mark',
        program: program.id,
        time: question.kind === 'mark' ? (question.time ?? review.now) : undefined,
      });
      return {};
    case 'peek':
      return intake.command(program.id, {
        type: 'peek',
        holder: question.holder,
        target: question.id,
      });
    case 'trace': {
      const newest =
        question.node === undefined
          ? undefined
          : review.draw().graph.subscriptionsAt(question.node).at(-1);
      if (question.node !== undefined && !newest) return { problem: 'Nothing listens there now.' };
      if (program.isConnected) program.marbles.length = 0;
      return intake.command(program.id, { type: 'trace', target: newest?.record.id ?? 0 });
    }
    case 'break': {
      const { graph } = review.draw();
      const live = graph.subscriptionsAt(question.node);
      const ended = [...program.past.values()]
        .filter(({ subscription, streams }) =>
          graph.passes(subscription.record, streams, question.node),
        )
        .map(({ subscription }) => subscription);
      return intake.command(program.id, {
        type: 'break',
        on: question.on,
        depth: question.depth,
        sites: [...new Set([...live, ...ended].map(({ record }) => record.site))].slice(-MAX_IDS),
        streams: graph
          .streamsAt(question.node)
          .slice(-MAX_IDS)
          .map(({ record }) => record.id),
        subscriptions: live.slice(-MAX_IDS).map(({ record }) => record.id),
      });
    }
  }
}
