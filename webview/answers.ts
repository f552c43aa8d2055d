import { useEffect, useRef, useState } from 'preact/hooks';
import type { Answers, Question } from '../src/view/questions';
import type { ProgramView } from '../src/view/snapshot';
import { useHost } from './context';

/** While a program runs, a question is not asked again sooner than this. */
const REFRESH_MS = 500;

/**
 * The latest answer. It is asked for again when the question changes, and after each change of
 * `program`.
 */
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
    const delay = mayWait ? last.current.askedAt + REFRESH_MS - performance.now() : 0;
    // A question is delayed and never dropped, so that a program that stops is shown at its end.
    const timer = setTimeout(async () => {
      last.current = { key, askedAt: performance.now() };
      setAnswer(await host.ask(question));
    }, delay);
    return (): void => clearTimeout(timer);
  }, [key, program?.time, program?.status]);
  return question && answer;
}
