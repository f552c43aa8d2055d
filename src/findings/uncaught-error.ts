import type { ErrorState, Program } from '../model/program';
import { relate, type Check, type Related, type Suspicion } from './finding';
import { counted } from './units';

export const uncaughtError: Check = (program) =>
  [...program.errors.values()].flatMap((state) => describe(program, state));

function describe(program: Program, { error, count }: ErrorState): Suspicion[] {
  const { site, thrownAt, stages, isFromHandler } = error;
  const [first, ...causes] = error.chain;
  if (!first) return [];
  const api = program.apiOf(error.api);
  const isEmitted = api.has('emits-errors');

  let how = 'reached this subscription, which has no error handler';
  if (isEmitted) how = "was emitted with no 'error' listener";
  else if (isFromHandler) how = 'was thrown by this listener';
  const sentence = /[.!?]$/.test(first.message) ? first.message : `${first.message}.`;
  const advice = isFromHandler
    ? 'Catch it inside the listener: an error handler gets only the errors of the stream.'
    : api.advice.unhandledError;

  const evidence = causes.map(({ type, message }) => `Caused by ${type}: ${message}`);
  evidence.unshift(
    ...(first.inner ?? []).map(({ type, message }) => `It holds ${type}: ${message}`),
  );
  const way = stages.map(({ name }) => name).join(' → ');
  if (stages.length > 1) evidence.unshift(isEmitted ? `The pipe: ${way}.` : `Its way: ${way}.`);
  if (count > 1) evidence.push(`It happened ${counted(count, 'time')}.`);
  return [
    {
      kind: 'uncaught-error',
      certainty: 'proven',
      site: program.siteOf(site) ?? thrownAt,
      summary: `${first.type}: ${sentence} It ${how}.`,
      advice: advice ?? 'Handle it where it is listened to.',
      evidence,
      related: wayOf(program, error, isEmitted),
      count,
      subscriptions: [],
      streams: [],
    },
  ];
}

/** From the throw, through each stage, to the subscription. */
function wayOf(
  program: Program,
  { site, thrownAt, stages }: ErrorState['error'],
  isEmitted: boolean,
): Related[] {
  const thrown = thrownAt ? [{ message: 'It was thrown here', location: thrownAt.location }] : [];
  // A pipe passes on data, and no errors. Its last stage is the stream that failed.
  const subject = isEmitted ? 'Its data' : 'It';
  const passed = (isEmitted ? stages.slice(0, -1) : stages).flatMap(({ site, name }, index) =>
    relate(program, site, `${subject} ${index === 0 ? 'came from' : 'passed'} ${name}`),
  );
  const end = isEmitted ? 'The stream was created here' : 'It was listened to here';
  return [...thrown, ...passed, ...relate(program, site, end)];
}
