import type { Probe } from '../../instrumentation/agent/probe/probe';
import { SiteResolver } from '../resolve/site-resolver';
import type { Finding } from '../findings/verdict';
import { createdHere, streamName } from '../findings/words';
import { Links } from '../model/links';
import { Program, type StreamState } from '../model/program';
import { lineKey } from '../source/location';
import { silences } from '../source/silence';

/** What was there when a test began. */
export interface Start {
  readonly time: number;
  readonly lastStream: number;
}

const resolver = new SiteResolver();

/** The probe's present state, as the collector would have it. */
function modelOf(probe: Probe): Program {
  const program = new Program(0, { runtime: 'node', name: 'test' });
  program.apply(resolver.resolve(probe.state(), 0));
  return program;
}

/** A source that the test made goes with the test, and takes its subscriptions along. */
function outlivesTest(program: Program, { record }: StreamState, start: Start): boolean {
  const { id, closed, timer, permanent, madeAt, api, type, site } = record;
  if (closed) return false;
  if (timer || permanent || program.siteOf(site)?.topLevel) return true;
  // These hold their listeners, and the making of each is seen from the first test on.
  const isSeenWhenMade = api === 'emitter' || /Subject$|^StreamController/.test(type);
  return isSeenWhenMade ? (madeAt ?? 0) < start.time : api !== 'rxjs' && id <= start.lastStream;
}

/** The subscriptions that a test made and left on a source that lives on. */
export function leaksSince(probe: Probe, start: Start): Finding[] {
  if (!probe.subscriptions.live().some(({ madeAt, site }) => madeAt >= start.time && site.call))
    return [];
  const program = modelOf(probe);
  const links = new Links(program);
  const leaks = new Map<string, Finding>();
  for (const subscription of program.subscriptions.values()) {
    const { madeAt, site, state, api, topic } = subscription.record;
    const resolved = program.siteOf(site);
    if (
      madeAt < start.time ||
      state === 'cancelling' ||
      !resolved ||
      resolved.indirect ||
      resolved.topLevel ||
      links.isServing(subscription)
    )
      continue;
    const source = links.sourcesOf(subscription).find((each) => outlivesTest(program, each, start));
    if (!source || silences(resolved.silenced, 'outlived-owner')) continue;
    const { location, excerpt } = resolved;
    leaks.set(lineKey(location), {
      kind: 'outlived-owner',
      summary: `The test has ended, and this ${topic ? `'${topic}' listener` : 'subscription'} is still live on ${streamName(program, source)}.`,
      advice: `${program.apiOf(api).advice.release} before the test ends.`,
      evidence: [],
      location,
      excerpt,
      related: createdHere(program, source),
      count: (leaks.get(lineKey(location))?.count ?? 0) + 1,
    });
  }
  return [...leaks.values()];
}
