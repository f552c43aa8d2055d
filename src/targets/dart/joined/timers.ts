// The periodic timers of an isolate, and what each holds.
import { aliasesIn } from './calls';
import { identityOf, isSet } from './objects';
import { positionOf } from './outlines';
import type { Instance } from './service';
import type { HandlerFacts, SourceSighting } from './sightings';
import { callsIn, memberOf, type Clue } from './sites';
import { isController, isDeserted } from './states';
import type { Tools } from './tools';

const MAX_TIMERS = 5000;
/** After one of these, a call may not be made at every tick. */
const BRANCHES = ['if', 'return', 'switch', 'for', 'while', 'case', '?', '?.', '&&', '||'];

export interface PeriodicTimer {
  readonly timer: Instance;
  readonly ticks: number;
  /** There are none for the timer of a `Stream.periodic`. */
  readonly facts: HandlerFacts | undefined;
  /** What its callback has captured. */
  readonly held: readonly Instance[];
}

/** Those of the user's, and those of `Stream.periodic`. */
export async function periodicTimers({ objects, code, handlers }: Tools): Promise<PeriodicTimer[]> {
  const heap = await code.staticValue('dart:isolate', '_Timer', '_heap');
  const found: PeriodicTimer[] = [];
  for (const timer of await objects.elementsOf(await objects.follow(heap, '_list'), MAX_TIMERS)) {
    const fields = await objects.fieldsOf(timer);
    let callback = fields.get('_callback');
    if (fields.get('_repeating')?.valueAsString !== 'true') continue;
    // A zone wraps a timer's callback in closures of its own.
    while (/^dart:async.*zone/.test(scriptOf(callback)) && callback) {
      callback = (await objects.heldBy(callback)).findLast(({ kind }) => kind === 'Closure');
    }
    if (!isSet(callback)) continue;
    const facts = await handlers.factsOf(callback, 'periodic');
    if (!facts && scriptOf(callback) !== 'dart:async/stream.dart') continue;
    const ticks = Number(fields.get('_tick')?.valueAsString ?? 0);
    found.push({ timer, ticks, facts, held: await objects.heldBy(callback) });
  }
  return found;
}

const scriptOf = (closure: Instance | undefined): string =>
  closure?.closureFunction?.location?.script.uri ?? '';

/** The controller that a timer adds to at every tick, though its listeners have gone. */
export async function desertedBy(
  tools: Tools,
  { facts, held, ticks }: PeriodicTimer,
): Promise<SourceSighting | undefined> {
  const { objects } = tools;
  const added = facts?.clue && addAtEveryTick(tools, facts.clue);
  if (!added) return undefined;
  // Captured variables have no names, so one of those counts only if it is the only controller.
  const field = await objects.follow(facts.owner?.object, added.receiver);
  const [controller, another] = field ? [field] : held.filter(isController);
  if (!controller || another || !isController(controller)) return undefined;
  if (!isDeserted(controller, await objects.fieldsOf(controller))) return undefined;
  return {
    identity: identityOf(controller),
    api: 'dart',
    type: 'StreamController',
    label: added.receiver,
    isPermanent: true,
    events: ticks,
    abandoned: { how: 'still-added', clue: added.clue },
  };
}

/** The first `add` of a handler, if it is on a controller and nothing can come in its way. */
function addAtEveryTick(
  { code }: Tools,
  handler: Clue,
): { receiver: string; clue: Clue } | undefined {
  const outline = code.outlines.of(handler.file);
  const { tokens } = outline;
  const member = memberOf(outline, handler);
  if (!member) return undefined;
  const { lines = 0, column = 0 } = handler.within ?? {};
  const line = positionOf(outline, member.start)[0] + lines;
  let body = member.nameAt;
  for (; body < member.end; body++) {
    const [tokenLine, tokenColumn] = positionOf(outline, body);
    const isInHandler = tokenLine > line || (tokenLine === line && tokenColumn >= column);
    if (isInHandler && tokens.is(body, '{', '=>')) break;
  }
  const end = tokens.is(body, '{') ? tokens.partner(body) : tokens.find(body, ';', ',');
  const call = tokens.find(body + 1, 'add', ...BRANCHES);
  const ordinal = callsIn(outline, member, 'add').indexOf(call);
  if (call >= end || ordinal < 0) return undefined;
  const receiver = tokens.text(tokens.is(call - 2, 'sink') ? call - 4 : call - 2);
  if (!aliasesIn(outline, 'StreamController').includes(receiver)) return undefined;
  const { file, className } = handler;
  return { receiver, clue: { file, className, member: member.name, call: 'add', ordinal } };
}
