import { addAfterClose } from './add-after-close';
import { earlyTakeUntil } from './early-take-until';
import { endlessAwaitFor } from './endless-await-for';
import { lateSubscription } from './late-subscription';
import { mismatchedListener } from './mismatched-listener';
import { overwrittenSubscription } from './overwritten-subscription';
import { pendingTimer } from './pending-timer';
import { repeatedSubscription } from './repeated-subscription';
import type { Rule } from './rule';
import { secondListen } from './second-listen';
import { silentNotifier } from './silent-notifier';
import { skippedRelease } from './skipped-release';
import { syncThrowInWait } from './sync-throw-in-wait';
import { uncancelledSubscription } from './uncancelled-subscription';
import { unclosedController } from './unclosed-controller';
import {
  undisposedNotifier,
  undisposedOwnNotifier,
  undisposedResource,
} from './undisposed-resource';
import { unreleasedShare } from './unreleased-share';
import { unresumedPause } from './unresumed-pause';

/** Where two would mark the same call, the earlier one speaks. */
export const RULES: Record<string, Rule> = {
  'mismatched-listener': mismatchedListener,
  'silent-notifier': silentNotifier,
  'early-take-until': earlyTakeUntil,
  'second-listen': secondListen,
  'repeated-subscription': repeatedSubscription,
  'overwritten-subscription': overwrittenSubscription,
  'uncancelled-subscription': uncancelledSubscription,
  'undisposed-resource': undisposedResource,
  'undisposed-notifier': undisposedNotifier,
  'undisposed-own-notifier': undisposedOwnNotifier,
  'pending-timer': pendingTimer,
  'endless-await-for': endlessAwaitFor,
  'late-subscription': lateSubscription,
  'skipped-release': skippedRelease,
  'unreleased-share': unreleasedShare,
  'unclosed-controller': unclosedController,
  'unresumed-pause': unresumedPause,
  'add-after-close': addAfterClose,
  'sync-throw-in-wait': syncThrowInWait,
};
