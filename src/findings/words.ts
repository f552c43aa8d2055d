import type { SubscriptionRecord } from '../../instrumentation/protocol/telemetry';
import type { Program, StreamState } from '../model/program';
import { relate, type Related } from './finding';

/** The user's own name for a stream: its label, or the variable that it was stored in. */
export function ownName(program: Program, { record }: StreamState): string | undefined {
  const site = program.siteOf(record.site);
  // What an awaited call into a package gives is seldom the stream that the package made for it.
  const isOtherResult = site?.indirect && site.use === 'awaited';
  return record.label ?? (isOtherResult ? undefined : site?.variable);
}

export function streamName(program: Program, stream: StreamState): string {
  const name = ownName(program, stream);
  return name ? `'${name}'` : `the ${stream.record.type}`;
}

export function capital(text: string): string {
  return text.charAt(0).toUpperCase() + text.slice(1);
}

export function createdHere(program: Program, stream: StreamState | undefined): Related[] {
  if (!stream) return [];
  const name = capital(streamName(program, stream));
  return relate(program, stream.record.site, `${name} was created here`);
}

/** What a subscription is called in a message, such as `'data' listener` or `interval`. */
export function nounOf(program: Program, { api, topic }: SubscriptionRecord): string {
  const { noun } = program.apiOf(api);
  return topic ? `'${topic}' ${noun}` : noun;
}
