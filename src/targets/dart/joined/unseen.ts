// The gaps of a joined program. Each rests on something that is known to have happened unseen.
import type { Catalogue } from '../../../../instrumentation/catalogue/entries';
import { clipText } from '../../../../instrumentation/protocol/clip';
import type { ErrorText, GapRecord } from '../../../../instrumentation/protocol/telemetry';
import { baseName } from '../../../source/location';
import type { Calls, UsersCall } from './calls';
import type { Coverage } from './coverage';
import type { Sightings } from './sightings';
import { LOOP, type Sites } from './sites';

const MAX_NAMED = 5;
/** A check of the heap finds all that these calls have made. */
const FOUND_BY_CHECK = ['listen', LOOP, 'addListener'];

const CHECK = 'run "Streamscope: Check Dart Heap Now" or attach with --check-heap';
const START = 'start the program with "streamscope run"';

export const UNSEEN_END_GAP: GapRecord = {
  key: 'end',
  message:
    'The Dart program ended, and its VM did not say how, so an uncaught error or a stalled wait may have been missed. ' +
    `Give dart --observe, or ${START}.`,
};

export function cutWalkGap(isCut: boolean): GapRecord {
  const message =
    'The check of the Dart heap could not read every source, owner and loop. Mend what was found, and check again.';
  return { key: 'cut-walk', message: isCut ? message : '' };
}

export function refusedCodeGap(reason: string): GapRecord {
  const missed = "Flutter's disposals and the errors of streams may be missed";
  const message = `The Dart VM would not evaluate code, so ${missed}. Join a debug build. The VM said: ${reason}`;
  return { key: 'refused', message: clipText(message) };
}

export function unplacedErrorGap({ type, message }: ErrorText): GapRecord {
  const text =
    `An error went uncaught, and nothing shows whether it came through a subscription. To see its way, ${START}. ` +
    `${type}: ${message}`;
  return { key: 'error', message: clipText(text) };
}

/** The calls that subscribe. Timers are left out, since a look finds every one. */
export function acquiresIn({ apis }: Catalogue): string[] {
  const calls = apis.flatMap(({ acquire }) => acquire.map(({ call }) => call));
  return [...new Set(calls)].filter((call) => !call.includes('.'));
}

function listOf(names: readonly string[]): string {
  const more = names.length > MAX_NAMED ? ` and ${names.length - MAX_NAMED} more` : '';
  return names.slice(0, MAX_NAMED).join(', ') + more;
}

export class Unseen {
  /** The calls that had run, and the owners that were examined, by the time of a check. */
  private readonly checkedCalls = new Set<string>();
  private readonly checkedOwners = new Set<number>();

  /** The isolates of a group share their code, so a call may have run in any of them. */
  constructor(
    private readonly sitesOfGroup: ReadonlySet<Sites>,
    private readonly acquires: readonly string[],
  ) {}

  noteCheck(calls: Calls, owners: Iterable<number>): void {
    const found = FOUND_BY_CHECK.flatMap((name) => calls.thatHaveRun(name));
    for (const call of found) this.checkedCalls.add(call.key);
    for (const identity of owners) this.checkedOwners.add(identity);
  }

  /** An empty message closes the gap with its key. */
  gaps(calls: Calls, coverage: Coverage, found: Sightings, isDrained: boolean): GapRecord[] {
    const subscribed = [...this.acquires, LOOP]
      .flatMap((name) => calls.thatHaveRun(name))
      .filter((call) => !this.checkedCalls.has(call.key));
    return [
      this.gapAt(
        'unfound',
        subscribed,
        (list) =>
          `The code around ${list} has run, and no subscription from there was found: it has ended, or is out of a joined program's reach. ` +
          `To look further, ${CHECK}. To see everything, ${START}.`,
      ),
      this.gapAt(
        'unfinished',
        isDrained ? calls.neverPassed() : [],
        (list) =>
          `The program never got past the wait at ${list}, which may have stalled. To be sure, ${START}.`,
      ),
      this.unseenTeardowns(coverage, found),
    ];
  }

  /** The gap for those of the calls whose line nothing has been placed on. */
  private gapAt(key: string, calls: UsersCall[], describe: (list: string) => string): GapRecord {
    const unplaced = calls.filter(
      ({ clue, line }) => ![...this.sitesOfGroup].some((sites) => sites.isPlaced(clue.file, line)),
    );
    const lines = new Set(unplaced.map(({ clue, line }) => `${baseName(clue.file)}:${line}`));
    return { key, message: lines.size > 0 ? clipText(describe(listOf([...lines]))) : '' };
  }

  private unseenTeardowns(coverage: Coverage, { subscriptions }: Sightings): GapRecord {
    const doubtful = subscriptions.flatMap(({ owner }) => {
      if (!owner?.unseenTeardown || owner.endedBy || this.checkedOwners.has(owner.identity))
        return [];
      const { body, method } = owner.unseenTeardown;
      return coverage.mayHaveRun(body) ? `${owner.name}.${method}()` : [];
    });
    const names = [...new Set(doubtful)];
    const message =
      `${listOf(names)} may have been called, and changes no field that shows for which object. ` +
      `So its subscriptions were not judged. To judge them, ${CHECK}, or ${START}.`;
    return { key: 'teardowns', message: names.length > 0 ? clipText(message) : '' };
  }
}
