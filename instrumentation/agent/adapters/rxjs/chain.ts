// Reads a subscription's operators, sources and buffers from RxJS's own tree of subscribers, at a flush.
import type { Probe } from '../../probe/probe';
import type { Reading } from '../../probe/tracked';
import { typeNameOf } from '../../probe/reflection';
import { LIMITS } from '../../../protocol/constants';
import type { BufferReading, Input, Stage } from '../../../protocol/telemetry';
import { branchesOfInput, rowName, type Branches } from '../marble-rows';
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

/** In RxJS 6. An input of `zip` leads to the buffers of all of them, also of those that have ended. */
export function buffersOf({ buffer, parent }: Subscriber): unknown[][] {
  const holders = parent?.parent?.iterators ?? [buffer ? { buffer } : parent];
  return holders.flatMap((holder) => (holder?.buffer ? [holder.buffer] : []));
}

/** RxJS 7 keeps these buffers in closures, so their depth is what came in, less what went on. In 6 they are fields. */
function heldBy(
  { role }: Label,
  { counted, children: started }: Link,
  children: Subscriber[],
): number {
  if (!counted) {
    const buffers = new Set(children.slice(0, LIMITS.inputs).flatMap(buffersOf));
    return [...buffers].reduce((sum, buffer) => sum + buffer.length, 0);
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
  const peak = link.peak || undefined;
  return depth > 0
    ? { ...stageOf(holder), depth, peak, reason: isPiling ? 'inner-subscriptions' : 'operator' }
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

/** Where a subscriber's events go once they have passed its own chain. */
interface Way {
  readonly stages: Stage[];
  readonly isNotifier: boolean;
}

const linkOf = (subscriber: Subscriber): Link => Linked.of(subscriber) as Link;

/** From the source's side to the listener's. A share is drawn as the subject inside it. */
function stagesAlong(chain: Observable[], downstream: Stage[]): Stage[] {
  const labels = chain.flatMap((each) => Labelled.of(each) ?? []).reverse();
  const own = labels.filter(({ role }) => role !== 'share').map(stageOf);
  return [...own, ...downstream].slice(-LIMITS.stages);
}

const operatorOf = ({ parent, joinsAt }: Link): Observable | undefined =>
  parent?.chain[joinsAt - 1];

/** It listens to what its operator was piped from, and not to a notifier or an inner stream. */
const isMainInput = (link: Link): boolean => operatorOf(link)?.source === link.first;

function isNotifier(link: Link): boolean {
  const operator = operatorOf(link);
  return operator !== undefined && Labelled.of(operator)?.role === 'until' && !isMainInput(link);
}

/**
 * `takeUntil` passes its subscriber on upstream, so its notifier joins in the middle of that
 * subscriber's chain. In RxJS 6, the subscriber that releases a child may not be the one it feeds.
 */
function wayOf(link: Link, ways: Map<Link, Way>, fallback: Way): Way {
  const { parent, joinsAt } = link;
  const beyond = parent && ways.get(parent);
  if (!beyond) return fallback;
  return {
    stages: stagesAlong(parent.chain.slice(0, joinsAt), beyond.stages),
    isNotifier: beyond.isNotifier || isNotifier(link),
  };
}

/** In RxJS 6 a subscriber also holds the other inputs of its own operator, which have another parent. */
function mainFirst(link: Link, children: Subscriber[]): Subscriber[] {
  const candidates = children.slice(0, LIMITS.inputs);
  const main =
    candidates.find((child) => isMainInput(linkOf(child))) ??
    candidates.find((child) => linkOf(child).parent === link);
  return main && main !== children[0]
    ? [main, ...children.filter((child) => child !== main)]
    : children;
}

/** The end of a subscriber's chain, unless that is an operator with inputs of its own. */
function sourceOf(link: Link, children: Subscriber[]): Observable | undefined {
  const { chain } = link;
  const last = chain.at(-1);
  if (!last || last.source) return undefined;
  const hasInputs = children.map(linkOf).some((child) => !isNotifier(child));
  return !hasInputs || isSubject(last) ? last : undefined;
}

export function readChain(probe: Probe, sources: Sources, root: Subscriber): Reading {
  const inputs: Input[] = [];
  const buffers: BufferReading[] = [];
  const live = new Set<Label>();
  let stuck: Reading['stuck'];
  const ways = new Map<Link, Way>();
  const walk = (subscriber: Subscriber, fallback: Way, depth: number): void => {
    const link = linkOf(subscriber);
    const way = wayOf(link, ways, fallback);
    ways.set(link, way);
    const children = depth < LIMITS.stages * 2 ? childrenOf(subscriber) : [];
    const source = sourceOf(link, children);
    const operators = link.chain.filter((each) => each !== source);
    for (const label of operators.flatMap((each) => Labelled.of(each) ?? [])) live.add(label);
    const stages = stagesAlong(operators, way.stages);
    const buffer = bufferOf(link, children);
    if (buffer) buffers.push(buffer);
    stuck ??= stuckAt(subscriber, link, source && isSubject(source) ? stages[0] : undefined);
    if (source) {
      const stream = probe.streams.touch(source, sources.reader);
      inputs.push({ stream, stages, isNotifier: way.isNotifier || undefined });
    }
    for (const child of mainFirst(link, children)) {
      if (inputs.length < LIMITS.inputs) walk(child, { ...way, stages }, depth + 1);
    }
  };
  walk(root, { stages: [], isNotifier: false }, 0);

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

/** A subscriber, and the rows of marbles that a value has passed when it gets there. */
interface Tapped {
  readonly subscriber: Subscriber;
  readonly rows: { distance: number; name: string }[];
}

function rowsOf(link: Link, start: number, branches: Branches): Tapped['rows'] {
  const rows = link.chain.flatMap((each, index) => {
    const name = Labelled.of(each)?.name ?? (isSubject(each) ? typeNameOf(each) : undefined);
    if (name === undefined && index > 0) return [];
    return { distance: start + index, name: rowName(name ?? 'Observable', branches) };
  });
  return rows.reverse();
}

/** A subscriber and all of its inputs. A row's distance is counted from the listener. */
export function subscribersOf(root: Subscriber): Tapped[] {
  const found: Tapped[] = [];
  const visited = new Map<Link | undefined, { start: number; branches: Branches }>();
  const inputCounts = new Map<Observable | undefined, number>();
  const walk = (subscriber: Subscriber, depth: number): void => {
    const link = linkOf(subscriber);
    const parent = visited.get(link.parent);
    const start = parent ? parent.start + link.joinsAt : depth;
    const index = inputCounts.get(operatorOf(link)) ?? 0;
    const branches = branchesOfInput(parent?.branches ?? [], index, isNotifier(link));
    inputCounts.set(operatorOf(link), index + 1);
    visited.set(link, { start, branches });
    found.push({ subscriber, rows: rowsOf(link, start, branches) });
    const children = depth < LIMITS.stages ? childrenOf(subscriber) : [];
    for (const child of mainFirst(link, children).slice(0, LIMITS.inputs)) walk(child, depth + 1);
  };
  walk(root, 0);
  return found;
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
