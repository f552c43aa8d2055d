import { useEffect, useRef, useState } from 'preact/hooks';
import type { Answers, Question } from '../src/view/questions';
import type { ProgramView } from '../src/view/snapshot';
import { useHost } from './context';

/** While a program runs, a question is not asked again sooner than this. */
const REFRESH_MS = 500;

/** The latest answer. It is asked for again when the question changes, and after each change of `program`. */
export function useAnswer<Q extends Question>(
  question: Q | undefined,
  program?: Pick<ProgramView, 'time' | 'status'>,
): Answers[Q['kind']] | undefined {
  const host = useHost();
  const [answer, setAnswer] = useState<Answers[Q['kind']]>();
  const last = useRef({ key: '', askedAt: 0 });
  const key = JSON.stringify(question);
  useEffect(() => {
    if (!question) return undefined;
    const mayWait = key === last.current.key && program?.status === 'running';
    // Put off and never dropped, so that a program that stops is shown as it was last.
    const timer = setTimeout(
      () => {
        last.current = { key, askedAt: performance.now() };
        void host.ask(question).then((given) => setAnswer(given));
      },
      mayWait ? last.current.askedAt + REFRESH_MS - performance.now() : 0,
    );
    return (): void => clearTimeout(timer);
  }, [key, program?.time, program?.status]);
  return question && answer;
}
