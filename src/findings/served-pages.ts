import { SERVED_PAGE_GAP, TOOL_SERVER_GAP } from '../../instrumentation/protocol/constants';
import type { Program } from '../model/program';

/**
 * A server's agent cannot know whether its pages are watched, or whose lines it has seen. This gives
 * the messages of its gaps that the whole run shows to be no gaps.
 */
export function refutedGaps(programs: readonly Program[]): Set<string | undefined> {
  const hasPage = programs.some(({ info }) => info.runtime === 'browser');
  const refuted = new Set<string | undefined>();
  for (const { gaps, sites } of programs) {
    if (hasPage) refuted.add(gaps.get(SERVED_PAGE_GAP)?.message);
    if (hasPage || sites.size > 0) refuted.add(gaps.get(TOOL_SERVER_GAP)?.message);
  }
  return refuted;
}
