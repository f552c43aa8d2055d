import type { ResolvedSite } from '../model/events';
import { Links } from '../model/links';
import type { Program, StreamState, SubscriptionState } from '../model/program';
import { lineKey, locationKey, type Location } from '../source/location';
import { silences } from '../source/silence';
import { bufferGrowth } from './buffer-growth';
import type { Certainty, Check, Kind, Related } from './finding';
import { orphanedSource } from './orphaned-source';
import { outlivedOwner } from './outlived-owner';
import { pileUp } from './pile-up';
import { stalled } from './stalled';
import { uncaughtError } from './uncaught-error';

/** Worst and best proven first. Where two would blame the same thing, the earlier one speaks. */
const CHECKS: Record<Kind, Check> = {
  'uncaught-error': uncaughtError,
  'outlived-owner': outlivedOwner,
  'orphaned-source': orphanedSource,
  'buffer-growth': bufferGrowth,
  'pile-up': pileUp,
  stalled: stalled,
};

export const KINDS = Object.keys(CHECKS) as Kind[];

export interface Finding {
  /** A kind of run-time finding, or a lint rule's name. */
  kind: string;
  /** A lint warning has none, since nothing was run. */
  certainty?: Certainty;
  summary: string;
  advice: string;
  evidence: string[];
  location: Location;
  excerpt?: ResolvedSite['excerpt'];
  related: Related[];
  count: number;
}

export interface Verdict {
  readonly findings: Finding[];
  /** The kind of finding that explains a subscription or a stream. */
  readonly blamed: Map<SubscriptionState | StreamState, Kind>;
}

export function judge(program: Program): Verdict {
  const links = new Links(program);
  const explained = new Set<SubscriptionState | StreamState>();
  const blamed: Verdict['blamed'] = new Map();
  const byLine = new Map<string, Finding>();
  for (const kind of KINDS) {
    for (const { site, subscriptions, streams, related, ...text } of CHECKS[kind](program, links)) {
      const subjects = [...subscriptions, ...streams];
      const isExplained = subjects.some((subject) => explained.has(subject));
      for (const subject of subjects) explained.add(subject);
      if (isExplained || silences(site.silenced, kind)) continue;
      for (const subject of subjects) blamed.set(subject, kind);
      const { location, excerpt } = site;
      const sameLine = byLine.get(lineKey(location));
      if (sameLine?.kind === kind) sameLine.count += text.count;
      if (!sameLine)
        byLine.set(lineKey(location), {
          ...text,
          location,
          excerpt,
          related: withoutRepeats(related, location, kind),
        });
    }
  }
  return { findings: [...byLine.values()], blamed };
}

/** An error's story is told whole. Elsewhere a location is named once. */
function withoutRepeats(related: Related[], own: Location, kind: Kind): Related[] {
  const seen = new Set([locationKey(own)]);
  return kind === 'uncaught-error'
    ? related
    : related.filter(
        ({ location }) => !seen.has(locationKey(location)) && seen.add(locationKey(location)),
      );
}

/** The findings of several programs. A fault in code that many workers run is still one finding. */
export function merge(verdicts: Iterable<Verdict>): Finding[] {
  const merged = new Map<string, Finding>();
  for (const { findings } of verdicts) {
    for (const finding of findings) {
      const key = `${finding.kind} ${lineKey(finding.location)}`;
      const known = merged.get(key);
      merged.set(key, known ? { ...known, count: known.count + finding.count } : finding);
    }
  }
  return [...merged.values()].sort(
    (a, b) => KINDS.indexOf(a.kind as Kind) - KINDS.indexOf(b.kind as Kind),
  );
}
