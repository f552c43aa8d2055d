// Whose an `await for` is. A suspended function does not show its `this`, but a loop in a `State`
// belongs to one of those that were mounted when it was first seen. Once they have all been
// disposed, so has its owner.
import type { Code } from './code';
import { identityOf } from './objects';
import type { Instance } from './service';
import type { SubscriptionSighting } from './sightings';
import { LOOP, memberOf } from './sites';

export class Loops {
  /** The identities of the `State`s to which each loop may belong, by the loop's key. */
  private candidates = new Map<string, number[]>();

  /**
   * `before` is the mounted `State`s from before the look, so a loop that is blamed was seen after
   * its owner's end. `readMounted` gives those of now, among which is the owner of any new loop.
   */
  async findOwners(
    code: Code,
    subscriptions: SubscriptionSighting[],
    before: readonly Instance[],
    readMounted: () => Promise<Instance[] | undefined>,
  ): Promise<void> {
    const known = this.candidates;
    this.candidates = new Map();
    const mounted = new Set(before.map(identityOf));
    let after: Instance[] | undefined;
    for (const loop of subscriptions) {
      const name = await stateAround(code, loop);
      if (name === undefined) continue;
      let candidates = known.get(loop.key);
      if (candidates?.every((identity) => !mounted.has(identity))) {
        loop.owner = { identity: candidates[0] ?? Number(loop.key), name, endedBy: 'dispose' };
      }
      if (!candidates) {
        after ??= await readMounted();
        if (!after) continue;
        candidates = [];
        for (const state of after) {
          if (await code.isA(state, name)) candidates.push(identityOf(state));
        }
      }
      this.candidates.set(loop.key, candidates);
    }
  }
}

/** The name of the `State` class in whose method a loop with no known owner is written. */
async function stateAround(
  code: Code,
  { method, clue, owner }: SubscriptionSighting,
): Promise<string | undefined> {
  if (method !== LOOP || owner || !clue?.className) return undefined;
  if (memberOf(code.outlines.of(clue.file), clue)?.words.includes('static')) return undefined;
  const type = await code.usersClass(clue.file, clue.className);
  const ancestry = type ? await code.ancestryOf(type) : [];
  return ancestry.some((each) => code.isFlutterState(each)) ? clue.className : undefined;
}
