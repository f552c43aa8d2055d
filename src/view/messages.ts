import type { Answers, Question } from './questions';
import type { Finding, Location, Snapshot } from './snapshot';

/** From the editor or the command to the inspector page. */
export type ToPage =
  | { type: 'snapshot'; snapshot: Snapshot }
  | { type: 'answer'; id: number; answer: Answers[keyof Answers] | undefined };

/** From the inspector page. */
export type FromPage =
  | { type: 'ready' }
  | { type: 'reveal'; location: Location; excerpt?: Finding['excerpt'] }
  | { type: 'demo' }
  | { type: 'ask'; id: number; question: Question }
  | { type: 'export'; language: 'xml' | 'markdown'; text: string };
