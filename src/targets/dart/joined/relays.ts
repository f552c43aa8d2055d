// The collector's side of instrumentation/agent/dart/joined/relays.dart.
import source from '../../../../instrumentation/agent/dart/joined/relays.dart';
import type { Code } from './code';
import { evaluate, install, invoke } from './injected';
import type { Fields, Objects } from './objects';
import type { Instance } from './service';

/** The kind of event in which a relay tells of an error. */
export const ERROR_EVENT = 'streamscope.error';
const RELAY_NAME = 'streamscopeRelay';

/** A subscription's own handler, and its count of events if a relay stands before it. */
export async function behindRelay(
  objects: Objects,
  onData: Instance,
): Promise<{ handler: Instance; events?: number }> {
  if (onData.closureFunction?.name !== RELAY_NAME) return { handler: onData };
  const held = await objects.heldBy(onData);
  return {
    handler: held.find(({ kind }) => kind === 'Closure') ?? onData,
    events: Number(held.find(({ kind }) => kind === 'Int')?.valueAsString ?? 0),
  };
}

export class Relays {
  private constructor(
    private readonly objects: Objects,
    private readonly functions: Fields,
  ) {}

  /** `lasting` is never released, so it keeps the relays' functions. */
  static async install(
    objects: Objects,
    lasting: Objects,
    code: Code,
  ): Promise<Relays | undefined> {
    const [async, developer] = [code.libraryAt('dart:async'), code.libraryAt('dart:developer')];
    if (!async || !developer) return undefined;
    const postEvent = await evaluate(objects, developer, 'postEvent');
    return new Relays(objects, await install(lasting, async, source, [postEvent]));
  }

  async add(subscription: Instance): Promise<void> {
    await invoke(this.objects, this.functions.get('relay'), 'call', [subscription]);
  }

  /** Gives each subscription its own handlers back. */
  async remove(): Promise<void> {
    await invoke(this.objects, this.functions.get('remove'), 'call');
  }
}
