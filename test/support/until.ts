import assert from 'node:assert/strict';
import { setTimeout as sleep } from 'node:timers/promises';

/** Polls until `look` gives something truthy, and returns that. */
export async function until(what: string, look, timeout = 30_000) {
  const deadline = Date.now() + timeout;
  while (Date.now() < deadline) {
    const found = await look();
    if (found) return found;
    await sleep(50);
  }
  throw new Error(`Gave up waiting for ${what}.`);
}

/** Polls until `look` gives `expected`. If it never does, the failure shows the difference. */
export async function untilEqual(look, expected, timeout?: number) {
  try {
    await until('equal values', async () => (await look()) === expected, timeout);
  } catch {
    assert.equal(await look(), expected);
  }
}
