// The gaps that come from lost telemetry and from limits, whatever the checks have found.
import { MAX_SOURCES, type Links } from '../model/links';
import type { Program } from '../model/program';
import type { Gap } from './gap';
import { MIN_PILE } from './piles';
import { counted } from './units';

export function lossesOf(program: Program, links: Links): Gap[] {
  const reported = [...program.gaps.values()].map(({ message, site }) => ({
    message,
    location: program.siteOf(site)?.location,
  }));
  const messages = [endedEarly, droppedRecords, neverListed, omittedGaps].flatMap(
    (describe) => describe(program) ?? [],
  );
  return [...reported, ...messages.map((message) => ({ message })), ...cutWalks(program, links)];
}

function endedEarly({ info, problem }: Program): string | undefined {
  if (problem === undefined) return undefined;
  return (
    `${info.name}: ${problem} What the program did after that was not seen. ` +
    'Run it again, and report this to Streamscope if it recurs.'
  );
}

function droppedRecords({ info, dropped }: Program): string | undefined {
  if (dropped === 0) return undefined;
  return (
    `${info.name} lost ${counted(dropped, 'record')}, because errors came faster than they could ` +
    'be sent or the stack was full. Mend those errors, and run it again.'
  );
}

/** While a program runs, its agent goes on listing the subscriptions that it has only counted. */
function neverListed({ info, isRunning, tallies, gaps }: Program): string | undefined {
  let unlisted = 0;
  for (const tally of tallies.values()) unlisted += tally.unlisted ?? 0;
  // An agent that had its last words has said so itself.
  if (isRunning || unlisted === 0 || gaps.has('unlisted')) return undefined;
  return (
    `${info.name} ended with ${counted(unlisted, 'subscription')} counted but not yet judged. ` +
    'Let it exit by itself, or run it for longer.'
  );
}

function omittedGaps({ info, omittedGaps: omitted }: Program): string | undefined {
  if (omitted === 0) return undefined;
  return `${info.name} has more gaps than are listed. Close those, and run it again for the rest.`;
}

/** Only a crowd, or a subscription whose owner has ended, is judged by its sources. */
function cutWalks(program: Program, links: Links): Gap[] {
  const message =
    `What subscribes here has over ${MAX_SOURCES} sources, and only the nearest were judged. ` +
    'Check that it is cancelled, or run it with fewer sources.';
  return [...links.cutShapes]
    .filter((shape) => !links.isServing(shape))
    .filter(
      ({ members }) =>
        members.size >= MIN_PILE || [...members].some(({ record }) => record.owner?.disposal),
    )
    .map(({ record }) => ({ message, location: program.siteOf(record.site)?.location }));
}
