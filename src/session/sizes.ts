import { bytes, counted, duration } from '../findings/units';
import type { Finding, Verdict } from '../findings/verdict';
import type { Program } from '../model/program';
import { lineKey } from '../source/location';

/** What a leak shares with others is told where it would add this much to its own size. */
const NOTABLE_SHARE = 0.2;

function withSize(program: Program, finding: Finding): Finding {
  const { time = 0, sizes = [] } = program.retained ?? {};
  const size = sizes.find(({ site }) => {
    const location = program.siteOf(site)?.location;
    return location && lineKey(location) === lineKey(finding.location);
  });
  if (!size) return finding;
  const evidence = [
    ...finding.evidence,
    `Releasing the ${counted(size.count, 'subscription')} that it had at ${duration(time)} would free ${bytes(size.bytes)}.`,
  ];
  const { sharedBytes = 0 } = size;
  if (sharedBytes > size.bytes * NOTABLE_SHARE) {
    evidence.push(
      `It shares another ${bytes(sharedBytes)} with other leaks, which is freed once all are fixed.`,
    );
  }
  if (size.path.length > 0) evidence.push(`It is kept through ${size.path.join(' → ')}.`);
  if (size.otherPath) {
    const way = size.otherPath.join(' → ');
    evidence.push(`An owner would still be kept, through ${way}, and is not in that size.`);
  }
  return { ...finding, evidence, retainedBytes: size.bytes };
}

/** Adds to each finding what it was measured to keep in memory. */
export function withSizes(program: Program, verdict: Verdict): Verdict {
  if (!program.retained) return verdict;
  return { ...verdict, findings: verdict.findings.map((finding) => withSize(program, finding)) };
}
