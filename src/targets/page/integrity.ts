// A browser refuses a script whose text does not have the hash that its page names.
import { setTimeout as sleep } from 'node:timers/promises';
import type { Cdp } from './cdp';
import { runApart } from './evaluate';

/** A browser asks for a script before its parser has come to the tag, so the tag is waited for. */
const LOOKS = 100;
const LOOK_EVERY_MS = 20;

/** Runs in the page. It gives nothing while the answer may still be to come. */
function lookForHash(url: string): boolean | undefined {
  const scripts = [...document.scripts].filter(({ src }) => src === url);
  const links = [...document.querySelectorAll('link')].filter(({ href }) => href === url);
  const isInMap = [...document.scripts].some(
    ({ type, text }) => type === 'importmap' && text.includes('"integrity"'),
  );
  if (isInMap || [...scripts, ...links].some(({ integrity }) => integrity)) return true;
  return scripts.length > 0 || document.readyState !== 'loading' ? false : undefined;
}

export async function hasIntegrity(cdp: Cdp, frameId: string, url: string): Promise<boolean> {
  for (let look = 0; look < LOOKS; look++) {
    const answer = await runApart(cdp, frameId, lookForHash, url);
    if (answer !== undefined) return answer;
    await sleep(LOOK_EVERY_MS);
  }
  return false;
}
