import assert from 'node:assert/strict';
import { setTimeout as sleep } from 'node:timers/promises';

/** Polls until `look` gives something truthy, and returns that. */
export async function until(what: string, look, timeout = 30_000) {
  for (const deadline = Date.now() + timeout; Date.now() < deadline; await sleep(50)) {
    const found = await look();
    if (found) return found;
  }
  throw new Error(`Gave up waiting for ${what}.`);
}

/** Polls until `look` gives `expected`. If it never does, the failure shows the difference. */
export function untilEqual(look, expected, timeout?: number) {
  return until('', async () => (await look()) === expected, timeout).catch(async () =>
    assert.equal(await look(), expected),
  );
}
