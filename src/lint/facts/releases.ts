// Whether a file releases what it acquires. In doubt, it does.
import type { Release } from '../../../instrumentation/catalogue/entries';
import { anyBetween } from '../search';
import { callOn, contains, nameOf, receiverOf, type Call, type Node, type Variable } from '../tree';
import type { Unit } from '../unit';
import { callsOf, hasHandle, releasesBy, takesHandlerBack } from '../vocabulary';
import { topicOf } from './acquiring';
import { COLLECTING } from './fates';
import { memberAround } from './flow';
import { SOURCE_ENDINGS } from './guesses';
import { isInCleanUp, type Owner } from './owners';
import { isTimer, type Subscription } from './subscriptions';
import { partsOf } from './values';

/** Uses of a subscription, or of a list of them, that neither end it nor give it to anyone. */
const HARMLESS = new Set([
  ...['pause', 'resume', 'isPaused', 'closed', 'onData', 'onError', 'onDone', 'unref', 'ref'],
  ...[...COLLECTING, 'length'],
]);

/** Stands for a topic that is not written out, and so may be any. */
const ANY_TOPIC = '';

/** A private field and its public getter are the same source. */
const lastNameOf = (node: Node | undefined): string => nameOf(node).replace(/^[_#]/, '');

/** The way to release it that advice and fixes use. `addListener` pairs with `removeListener`. */
export function preferredRelease({ api, acquire }: Subscription): Release {
  const opposite = acquire.call.replace(/^(?:add|prepend)/, 'remove');
  const paired = api.release.find((each) => each.by === 'same-handler' && each.call === opposite);
  return paired ?? (api.release[0] as Release);
}

/** What to call, for a message. */
export function releaseWords(subscription: Subscription): string {
  const release = preferredRelease(subscription);
  return release.by === 'calling-handle' ? 'the function that it returns' : `${release.call}()`;
}

function removedTopicOf(unit: Unit, { args }: Call, isBuiltIn: boolean): string {
  // A user's API may take its topic anywhere, and its handler may be a member too.
  const topic = isBuiltIn ? args[0] : args.find(({ kind }) => kind === 'string');
  return topic?.kind === 'string' || topic?.kind === 'member' ? unit.keyOf(topic) : ANY_TOPIC;
}

/** The topics that the file removes a handler of, and each `topic\nsource` that it clears. */
function removalsIn(unit: Unit, { api }: Subscription): Set<string> {
  const isBuiltIn = api.hasAdapter === true;
  const { vocabulary } = unit;
  const isPooled = isBuiltIn && takesHandlerBack(api);
  const removers = isPooled ? vocabulary.removers : callsOf(releasesBy(api, 'same-handler'));
  const clearers = isPooled ? vocabulary.clearers : callsOf(releasesBy(api, 'source-method'));
  const removedTopic = (call: Call): string => removedTopicOf(unit, call, isBuiltIn);
  const cleared = (call: Call): string => `${removedTopic(call)}\n${lastNameOf(receiverOf(call))}`;
  return new Set([
    ...unit.callsTo(...removers).map(removedTopic),
    ...unit.callsTo(...clearers).map(cleared),
  ]);
}

/** Whether the file takes the handler off its source, in any place. */
export function isRemoved(unit: Unit, subscription: Subscription): boolean {
  const { api, call, source } = subscription;
  const removals = unit.once(`removals of ${api.id}`, () => removalsIn(unit, subscription));
  const topic = topicOf(call, subscription);
  if (!api.hasAdapter && topic?.kind !== 'string') return removals.size > 0;
  return [ANY_TOPIC, unit.keyOf(topic)].some(
    (key) => removals.has(key) || removals.has(`${key}\n${lastNameOf(source)}`),
  );
}

/** Whether its owner ends the source, or something that the source is part of. */
function endsWithOwner(unit: Unit, subscription: Subscription, owner: Owner): boolean {
  if (isTimer(subscription)) return false;
  const { teardowns, clearers } = unit.vocabulary;
  const ended = unit.onceFor(owner.node, 'ended sources', () => {
    const endings = unit.callsIn(owner.node, ...teardowns, ...clearers, ...SOURCE_ENDINGS);
    return new Set(endings.map((call) => lastNameOf(receiverOf(call))));
  });
  const names = partsOf(subscription.source).map(lastNameOf);
  return names.some((name) => name !== '' && ended.has(name));
}

/** Whether a use of a handle is the call that releases it. */
function isReleasing(use: Node, { api }: Subscription): boolean {
  const { parent } = use;
  return api.release.some((release) => {
    if (release.by === 'handle-method') return nameOf(callOn(use)) === release.call;
    if (parent?.kind !== 'call') return false;
    if (release.by === 'calling-handle') return parent.callee === use;
    return release.by === 'handle-argument' && nameOf(parent) === release.call;
  });
}

function isReadToRelease(
  unit: Unit,
  subscription: Subscription,
  owner: Owner,
  variable: Variable,
): boolean {
  const stores = ({ parent }: Node): boolean => {
    if (parent?.kind !== 'assign') return COLLECTING.includes(nameOf(parent));
    return unit.vocabulary.acquiring.has(nameOf(parent.value));
  };
  const subscribing = new Set(unit.usesOf(variable).filter(stores).map(memberAround));
  return unit.readsOf(variable).some((use) => {
    const { parent } = use;
    if (isInCleanUp(owner, use)) return true;
    if (parent?.kind === 'member' && HARMLESS.has(parent.name)) return false;
    if (parent?.kind === 'branch' || parent?.kind === 'other') return false;
    if (variable.role === 'local' || !isReleasing(use, subscription)) return true;
    // A release just before the next subscription leaves the last one live. A method that only
    // releases is there to be called.
    return !subscribing.has(memberAround(use));
  });
}

/** Whether code that we cannot see has the variable too, and may release what it holds. */
function isShared(variable: Variable, owner: Owner): boolean {
  if (variable.role === 'parameter') return true;
  if (owner.kind !== 'class') return false;
  if (variable.role === 'local') return !contains(owner.node, variable);
  return owner.hasUnknownBase && variable.modifiers.includes('undeclared');
}

/** Whether anything in the file may end a subscription by the end of its owner. */
export function isReleased(unit: Unit, subscription: Subscription, owner: Owner): boolean {
  const { api, call, fate } = subscription;
  if (endsWithOwner(unit, subscription, owner) || isRemoved(unit, subscription)) return true;
  if (fate.kind !== 'stored') return fate.kind === 'handed-on';
  // Some emitters return a function that removes the listener.
  if (!hasHandle(api) || isShared(fate.variable, owner)) return true;
  const { variable } = fate;
  const releasesItself = anyBetween(unit.readsOf(variable), call.start, call.end);
  const key = `${api.id} released by ${owner.node.start}`;
  return (
    releasesItself ||
    unit.onceFor(variable, key, () => isReadToRelease(unit, subscription, owner, variable))
  );
}
