import type { ApiId } from '../../instrumentation/protocol/telemetry';
import { relate, type Check, type Suspicion } from './finding';
import { counted } from './units';

const ADVICE: Record<ApiId, string> = {
  streamscope: 'Pass onError to listen, or add handleError before it.',
  dart: 'Pass onError to listen, or add handleError before it.',
  rxjs: 'Pass an error callback to subscribe, or add catchError before it.',
  emitter: "Add a listener for 'error'.",
  'node-stream': "Add a listener for 'error', or use pipeline(). pipe() does not pass errors on.",
  'event-target': 'Catch it inside the listener.',
  'web-stream': 'Catch the promise that the pipe or the read returns.',
};

export const uncaughtError: Check = (program) =>
  [...program.errors.values()].flatMap(({ error, count }): Suspicion[] => {
    const {
      site,
      thrownAt,
      stages,
      chain: [first, ...causes],
      api,
      isFromHandler,
    } = error;
    const resolved = program.siteOf(site) ?? thrownAt;
    if (!resolved || !first) return [];
    const how = isFromHandler
      ? 'was thrown by this listener'
      : 'reached this subscription, which has no error handler';
    const isEmitted = api === 'emitter' || api === 'node-stream';
    return [
      {
        kind: 'uncaught-error',
        certainty: 'proven',
        site: resolved,
        summary: `${first.type}: ${first.message}${/[.!?]$/.test(first.message) ? '' : '.'} It ${isEmitted ? "was emitted with no 'error' listener" : how}.`,
        advice: isFromHandler
          ? 'Catch it inside the listener: an error handler gets only the errors of the stream.'
          : (ADVICE[api] ?? 'Handle it where it is listened to.'),
        evidence: [
          ...(stages.length > 1 ? [`Its way: ${stages.map(({ name }) => name).join(' → ')}.`] : []),
          ...causes.map(({ type, message }) => `Caused by ${type}: ${message}`),
          ...(count > 1 ? [`It happened ${counted(count, 'time')}.`] : []),
        ],
        related: [
          ...(thrownAt ? [{ message: 'It was thrown here', location: thrownAt.location }] : []),
          ...stages.flatMap(({ name, site: stageSite }, index) =>
            relate(program, stageSite, index === 0 ? `It came from ${name}` : `It passed ${name}`),
          ),
          ...relate(
            program,
            site,
            isEmitted ? 'The stream was created here' : 'It was listened to here',
          ),
        ],
        count,
        subscriptions: [],
        streams: [],
      },
    ];
  });
