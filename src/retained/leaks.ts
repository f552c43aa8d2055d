// From a program's findings and its snapshot to the sizes that the model keeps.
import { join } from 'node:path';
import { clipName } from '../../instrumentation/protocol/clip';
import { isMeasurable } from '../findings/measurable';
import type { Finding } from '../findings/verdict';
import type { Retained } from '../model/events';
import { Links } from '../model/links';
import type { Program, SubscriptionState } from '../model/program';
import type { Review } from '../session/review';
import type { Session } from '../session/session';
import { lineKey, shortLocation } from '../source/location';
import { Caller } from '../threads/calls';
import type { HeapMethods } from './heap-worker';
import type { Leak } from './release';

export const hasLeaks = (review: Review): boolean =>
  review.verdict({ mayBeOld: true }).findings.some(isMeasurable);

export const notMeasured = ({ info }: Program, reason: string): string =>
  `The memory of ${info.name} was not measured. ${reason}`;

const notInSnapshot = ({ kind, location }: Finding): string =>
  `The memory of the ${kind} at ${shortLocation(location)} was not measured. ` +
  'It came after the snapshot, or is of an API that cannot be measured.';

function subscriptionsOf(review: Review, { kind, location }: Finding): SubscriptionState[] {
  const { program } = review;
  const { blamed } = review.verdict();
  return [...program.subscriptions.values()].filter((subscription) => {
    const site = program.siteOf(subscription.record.site);
    return (
      blamed.get(subscription) === kind && site && lineKey(site.location) === lineKey(location)
    );
  });
}

function leakOf(links: Links, subscriptions: SubscriptionState[]): Leak {
  const sources = new Set(subscriptions.flatMap((each) => links.sourcesOf(each).toReversed()));
  return {
    subscriptions: subscriptions.map(({ record }) => record.id),
    owner: subscriptions[0]?.record.owner?.name,
    sources: [...sources].map(({ record }) => ({
      id: record.id,
      isTopLevel: links.program.siteOf(record.site)?.topLevel === true,
    })),
  };
}

/** The thread ends after each snapshot, and so gives its memory back. */
async function analyse(
  ...args: Parameters<HeapMethods['measure']>
): Promise<ReturnType<HeapMethods['measure']>> {
  // A crash also fails the call.
  const worker = new Caller<HeapMethods>(join(__dirname, 'heap-worker.cjs'), () => undefined);
  try {
    return await worker.call('measure', ...args);
  } finally {
    await worker.terminate();
  }
}

/** Gives the session the sizes of a program's leaks. Returns what could not be measured, and why. */
export async function measureLeaks(
  session: Session,
  review: Review,
  snapshotFile: string,
): Promise<string[]> {
  const { program } = review;
  const links = new Links(program);
  const findings = review.verdict().findings.filter(isMeasurable);
  const subscriptions = findings.map((finding) => subscriptionsOf(review, finding));
  const leaks = subscriptions.map((each) => leakOf(links, each));
  const analysis = await analyse(program.info.runtime, snapshotFile, leaks).catch(
    (error: Error) => error,
  );
  if (analysis instanceof Error) {
    return [notMeasured(program, `Its snapshot could not be read: ${analysis.message}`)];
  }

  const sizes = analysis.sizes.flatMap((size, index): Retained['sizes'] => {
    const site = subscriptions[index]?.[0]?.record.site;
    if (!size || site === undefined) return [];
    const path = size.path.map(clipName);
    return [{ ...size, site, path, otherPath: size.otherPath?.map(clipName) }];
  });
  session.apply({ type: 'retained', program: program.id, time: analysis.time, sizes });
  return findings.filter((_, index) => !analysis.sizes[index]).map(notInSnapshot);
}
