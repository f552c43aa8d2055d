// Reads a subscription's operators, sources and buffers from RxJS's own tree of subscribers, at a flush.
import type { Probe } from '../../probe/probe';
import type { Reading } from '../../probe/tracked';
import { typeNameOf } from '../../probe/reflection';
import { LIMITS } from '../../../protocol/constants';
import type { BufferReading, Input, Stage } from '../../../protocol/telemetry';
import {
  Labelled,
  Linked,
  isSubject,
  type Label,
  type Link,
  type Observable,
  type Subject,
  type Subscriber,
} from './shapes';
import type { Sources } from './sources';

const stageOf = ({ name, site }: Label): Stage => ({ name, site: site.id });

/** The subscribers of a subscriber's inputs. RxJS may keep them inside plain subscriptions. */
function childrenOf(parent: Subscriber, found: Subscriber[] = [], depth = 0): Subscriber[] {
  for (const each of parent._finalizers ?? parent._teardowns ?? parent._subscriptions ?? []) {
    if (typeof each !== 'object' || each === null || (each as Subscriber).closed) continue;
    const link = Linked.of(each);
    if (link && !link.tracked) found.push(each as Subscriber);
    else if (!link && depth < 2) childrenOf(each as Subscriber, found, depth + 1);
  }
  return found;
}

/** RxJS 7 keeps these buffers in closures, so their depth is what came in, less what went on. In 6 they are fields. */
function heldBy(
  { role }: Label,
  { counted, children: started }: Link,
  children: Subscriber[],
): number {
  if (!counted) {
    const buffers = new Set(
      children.slice(0, LIMITS.inputs).map(({ buffer, parent }) => buffer ?? parent?.buffer),
    );
    return [...buffers].reduce((sum, buffer) => sum + (buffer?.length ?? 0), 0);
  }
  const received = counted.map(({ events }) => events);
  const passedOn =
    role === 'zip' ? received.reduce((least, count) => Math.min(least, count)) : started - 1;
  return received.reduce((sum, count) => sum + count - passedOn, 0);
}

function bufferOf(link: Link, children: Subscriber[]): BufferReading | undefined {
  const { holder } = link;
  if (!holder || holder.role === 'collect') return undefined;
  // Where an inner subscription has ever ended, the others may be merely slow.
  const isPiling = holder.role === 'merge' && children.length === link.children;
  const depth = isPiling ? children.length - 1 : heldBy(holder, link, children);
  return depth > 0
    ? { ...stageOf(holder), depth, reason: isPiling ? 'inner-subscriptions' : 'operator' }
    : undefined;
}

/** `first` is the first operator after a subject, if this is the subscriber that the subject holds. */
function stuckAt(
  { isStopped, destination }: Subscriber,
  { holder, counted, tracked }: Link,
  first: Stage | undefined,
): Reading['stuck'] {
  if (first && !tracked && !isStopped && destination?.isStopped === true)
    return { ...first, why: 'finished' };
  const hasValues = holder?.role === 'collect' && counted?.every(({ events }) => events > 0);
  return hasValues ? { ...stageOf(holder), why: 'awaits-end' } : undefined;
}

/** Why a `takeUntil` in the chain has not ended it. */
function clueOf(listened: Observable | undefined, live: Set<Label>): Reading['clue'] {
  let observable = listened;
  for (let depth = 0; observable && depth < LIMITS.stages; depth++) {
    const label = Labelled.of(observable);
    observable = observable.source;
    if (label?.role !== 'until') continue;
    if (!live.has(label)) return 'inner-after-take-until';
    if ((label.notifier as Subject | undefined)?.isStopped === true) return 'notifier-completed';
  }
  return undefined;
}

export function readChain(probe: Probe, sources: Sources, root: Subscriber): Reading {
  const inputs: Input[] = [];
  const buffers: BufferReading[] = [];
  const live = new Set<Label>();
  let stuck: Reading['stuck'];
  const walk = (subscriber: Subscriber, downstream: Stage[], depth: number): void => {
    const link = Linked.of(subscriber) as Link;
    const { chain } = link;
    const children = depth < LIMITS.stages * 2 ? childrenOf(subscriber) : [];
    const last = chain.at(-1);
    const source =
      last && !last.source && (children.length === 0 || isSubject(last)) ? last : undefined;
    const labels = chain.flatMap((each) => (each !== source && Labelled.of(each)) || []).reverse();
    for (const label of labels) live.add(label);
    // A share is drawn as the subject inside it.
    const stages = [
      ...labels.filter(({ role }) => role !== 'share').map(stageOf),
      ...downstream,
    ].slice(-LIMITS.stages);
    const buffer = bufferOf(link, children);
    if (buffer) buffers.push(buffer);
    stuck ??= stuckAt(subscriber, link, source && isSubject(source) ? stages[0] : undefined);
    if (source) inputs.push({ stream: probe.streams.touch(source, sources.reader), stages });
    for (const child of children) if (inputs.length < LIMITS.inputs) walk(child, stages, depth + 1);
  };
  walk(root, [], 0);

  const { events, feeds, first, tracked } = Linked.of(root) as Link;
  return {
    state: 'active',
    events,
    inputs: inputs.slice(0, LIMITS.inputs),
    buffers: buffers.length > 0 ? buffers.slice(0, LIMITS.inputs) : undefined,
    feeds: probe.streams.idOf(feeds),
    stuck,
    endsItself: [...live].some(({ role }) => role === 'limit' || role === 'until') || undefined,
    clue: tracked?.owner?.record.disposal && clueOf(first, live),
  };
}

/** A subscriber and all of its inputs, each with its distance from the listener and the name of what it gets its values from. */
export function subscribersOf(
  subscriber: Subscriber,
  distance = 0,
): { subscriber: Subscriber; distance: number; from: string }[] {
  const first = Linked.of(subscriber)?.first;
  const from =
    (first && Labelled.of(first)?.name) ??
    (first && isSubject(first) ? typeNameOf(first) : 'Observable');
  const children = distance < LIMITS.stages ? childrenOf(subscriber).slice(0, LIMITS.inputs) : [];
  return [
    { subscriber, distance, from },
    ...children.flatMap((child) => subscribersOf(child, distance + 1)),
  ];
}

/** The stages that an error has just passed, from where it entered. They are stopped, and not yet released. */
export function errorTrail(subscriber: Subscriber, depth = 0): Stage[] {
  const labels = (Linked.of(subscriber)?.chain ?? [])
    .flatMap((each) => Labelled.of(each) ?? [])
    .reverse();
  const from =
    depth < LIMITS.stages ? childrenOf(subscriber).find(({ isStopped }) => isStopped) : undefined;
  return [...(from ? errorTrail(from, depth + 1) : []), ...labels.map(stageOf)];
}
