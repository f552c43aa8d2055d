import { useEffect, useState } from 'preact/hooks';
import type { Answers, Question } from '../src/view/questions';
import { useHost } from './context';

/** An answer that follows a running program is asked for again this often, by the program's clock. */
const REFRESH_MS = 500;

/** The latest answer. It is asked for again when the question changes, and as `now` goes on. */
export function useAnswer<Q extends Question>(question: Q | undefined, now = 0): Answers[Q['kind']] | undefined {
  const host = useHost();
  const [answer, setAnswer] = useState<Answers[Q['kind']]>();
  useEffect(() => {
    if (question) void host.ask(question).then((given) => setAnswer(given));
  }, [JSON.stringify(question), Math.floor(now / REFRESH_MS)]);
  return question && answer;
}
