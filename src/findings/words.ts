import type { ApiId } from '../../instrumentation/protocol/telemetry';
import type { Program, StreamState } from '../model/program';
import { relate, type Related } from './finding';

/** The user's own name for a stream: its label, or the variable that it was stored in. */
export function ownName(program: Program, { record }: StreamState): string | undefined {
  return record.label ?? program.places.get(record.site)?.variable;
}

export function streamName(program: Program, stream: StreamState): string {
  const name = ownName(program, stream);
  return name ? `'${name}'` : `the ${stream.record.type}`;
}

export function capital(text: string): string {
  return text.charAt(0).toUpperCase() + text.slice(1);
}

export function createdHere(program: Program, stream: StreamState | undefined): Related[] {
  return stream
    ? relate(
        program,
        stream.record.site,
        `${capital(streamName(program, stream))} was created here`,
      )
    : [];
}

/** How a subscription is ended in each library, to finish the sentence "Keep the subscription, and …". */
export const HOW_TO_CANCEL: Record<ApiId, string> = {
  streamscope: 'Keep the subscription, and call cancel() on it',
  dart: 'Keep the subscription, and call cancel() on it',
  rxjs: 'Keep the subscription, and call unsubscribe() on it',
  emitter: 'Keep the listener, and pass the same function to off()',
  'node-stream': 'Remove the listener or unpipe the stream',
  'event-target': 'Keep the listener, and pass the same function to removeEventListener()',
  'web-stream': 'Cancel the reader or abort the pipe',
};
