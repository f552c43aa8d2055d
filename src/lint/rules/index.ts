import { addAfterClose } from './add-after-close';
import { earlyTakeUntil } from './early-take-until';
import { mismatchedListener } from './mismatched-listener';
import { overwrittenSubscription } from './overwritten-subscription';
import { repeatedSubscription } from './repeated-subscription';
import type { Rule } from './rule';
import { secondListen } from './second-listen';
import { silentNotifier } from './silent-notifier';
import { syncThrowInWait } from './sync-throw-in-wait';
import { uncancelledSubscription } from './uncancelled-subscription';
import { unclosedController } from './unclosed-controller';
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
  'unreleased-share': unreleasedShare,
  'unclosed-controller': unclosedController,
  'unresumed-pause': unresumedPause,
  'add-after-close': addAfterClose,
  'sync-throw-in-wait': syncThrowInWait,
};
