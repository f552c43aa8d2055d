import type { ResolvedSite } from '../model/events';
import { Links } from '../model/links';
import type { Program, StreamState, SubscriptionState } from '../model/program';
import { lineKey, locationKey, type Location } from '../source/location';
import { silences } from '../source/silence';
import { bufferGrowth } from './buffer-growth';
import type { Certainty, Check, Doubt, Kind, Related, Suspicion } from './finding';
import { distinctGaps, type Gap } from './gap';
import { lossesOf } from './losses';
import { orphanedSource } from './orphaned-source';
import { outlivedOwner } from './outlived-owner';
import { pileUp } from './pile-up';
import { tripEvidence } from './round-trips';
import { stalled } from './stalled';
import { uncaughtError } from './uncaught-error';

/** Worst and best proven first. Where two would blame the same thing, the earlier one speaks. */
const CHECKS: Record<Kind, Check> = {
  'uncaught-error': uncaughtError,
  'outlived-owner': outlivedOwner,
  'orphaned-source': orphanedSource,
  'buffer-growth': bufferGrowth,
  'pile-up': pileUp,
  stalled,
};

export const KINDS = Object.keys(CHECKS) as Kind[];

export interface Finding {
  /** A kind of run-time finding, or a lint rule's name. */
  kind: string;
  certainty?: Certainty;
  summary: string;
  advice: string;
  evidence: string[];
  location: Location;
  excerpt?: ResolvedSite['excerpt'];
  related: Related[];
  count: number;
  /** What its fix would free, where that was measured. */
  retainedBytes?: number | undefined;
}

type Subject = SubscriptionState | StreamState;

export interface Verdict {
  readonly findings: Finding[];
  readonly gaps: Gap[];
  /** The kind of finding that explains a subscription or a stream. */
  readonly blamed: Map<Subject, Kind>;
}

const NO_LINE =
  'Its line is not known: a dependency made the call, no stack was taken for it, or a source map ' +
  'is missing. Look for that call, or run a smaller part of the program.';

const subjectsOf = ({ subscriptions, streams }: Suspicion | Doubt): Subject[] => [
  ...subscriptions,
  ...streams,
];

export function judge(program: Program): Verdict {
  const links = new Links(program);
  const explained = new Set<Subject>();
  const blamed: Verdict['blamed'] = new Map();
  const byLine = new Map<string, Finding>();
  const doubts: (Suspicion | Doubt)[] = [];
  for (const suspicion of KINDS.flatMap((kind) => CHECKS[kind](program, links))) {
    if (suspicion.kind === 'doubt' || !suspicion.site) {
      doubts.push(suspicion);
      continue;
    }
    const { kind, site } = suspicion;
    const subjects = subjectsOf(suspicion);
    const isExplained = subjects.some((subject) => explained.has(subject));
    for (const subject of subjects) explained.add(subject);
    if (isExplained || silences(site.silenced, kind)) continue;
    for (const subject of subjects) blamed.set(subject, kind);
    const line = lineKey(site.location);
    const sameLine = byLine.get(line);
    if (!sameLine) byLine.set(line, findingOf(program, suspicion, site));
    else if (sameLine.kind === kind) sameLine.count += suspicion.count;
  }
  const gaps = [...lossesOf(program, links), ...gapsOf(doubts, explained)];
  return { findings: [...byLine.values()], gaps: distinctGaps(gaps), blamed };
}

/** Where a package made the subscription for the user's call, the fix may be an upgrade. */
function withDependency(suspicion: Suspicion, { dependency }: ResolvedSite): Suspicion {
  if (!dependency || suspicion.kind === 'uncaught-error') return suspicion;
  const { name, version, location } = dependency;
  const ownPart =
    suspicion.kind === 'buffer-growth'
      ? `Wait while ${name} is behind, as its callback or its count of buffered bytes shows.`
      : `Release what ${name} gives you.`;
  const release = version ? `${name} ${version}` : name;
  return {
    ...suspicion,
    summary: `${suspicion.summary} ${release} does this for your call.`,
    advice: `${ownPart} If you do, the fault is its own: look for a newer release.`,
    related: [{ message: `${release} does it here`, location }, ...suspicion.related],
  };
}

function findingOf(program: Program, given: Suspicion, site: ResolvedSite): Finding {
  const { location, excerpt } = site;
  const suspicion = withDependency(given, site);
  const { kind, certainty, summary, advice, count } = suspicion;
  const evidence = [...suspicion.evidence, ...tripEvidence(program, suspicion.subscriptions)];
  // An error's story is told whole. Elsewhere a location is named once.
  const related =
    kind === 'uncaught-error' ? suspicion.related : withoutRepeats(suspicion.related, location);
  return { kind, certainty, summary, advice, evidence, location, excerpt, related, count };
}

function withoutRepeats(related: Related[], own: Location): Related[] {
  const seen = new Set([locationKey(own)]);
  return related.filter(({ location }) => {
    const isNew = !seen.has(locationKey(location));
    seen.add(locationKey(location));
    return isNew;
  });
}

/** Of the suspicions with no line, the first of each kind speaks for the rest. */
function gapsOf(doubts: (Suspicion | Doubt)[], explained: Set<Subject>): Gap[] {
  const gaps: Gap[] = [];
  const told = new Set<Kind>();
  for (const doubt of doubts) {
    if (subjectsOf(doubt).some((subject) => explained.has(subject))) continue;
    if (doubt.kind === 'doubt') {
      if (!doubt.site?.silenced)
        gaps.push({ message: doubt.message, location: doubt.site?.location });
    } else if (!told.has(doubt.kind)) {
      told.add(doubt.kind);
      const message = `A possible ${doubt.kind}: ${doubt.summary} ${NO_LINE}`;
      gaps.push({ message, location: doubt.related[0]?.location });
    }
  }
  return gaps;
}

function sumOf(a: Finding, b: Finding): Finding {
  const isMeasured = a.retainedBytes !== undefined || b.retainedBytes !== undefined;
  const sum = { ...a, count: a.count + b.count };
  return isMeasured
    ? { ...sum, retainedBytes: (a.retainedBytes ?? 0) + (b.retainedBytes ?? 0) }
    : sum;
}

/** The findings of several programs. A fault in code that many workers run is still one finding. */
export function merge(verdicts: Iterable<Pick<Verdict, 'findings'>>): Finding[] {
  const merged = new Map<string, Finding>();
  for (const { findings } of verdicts) {
    for (const finding of findings) {
      const key = `${finding.kind} ${lineKey(finding.location)}`;
      const known = merged.get(key);
      merged.set(key, known ? sumOf(known, finding) : finding);
    }
  }
  return [...merged.values()].sort(
    (a, b) =>
      (b.retainedBytes ?? 0) - (a.retainedBytes ?? 0) ||
      KINDS.indexOf(a.kind as Kind) - KINDS.indexOf(b.kind as Kind),
  );
}
