import { readFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';

const LOOK_EVERY_MS = 10;

function serviceUri(infoFile: string): string | undefined {
  try {
    return (JSON.parse(readFileSync(infoFile, 'utf8')) as { uri?: string }).uri;
  } catch {
    // The VM has not written it yet.
    return undefined;
  }
}

/** The URI that a VM writes to the file of `--write-service-info`. */
export async function waitForUri(
  infoFile: string,
  isOver: () => boolean,
): Promise<string | undefined> {
  for (; !isOver(); await sleep(LOOK_EVERY_MS)) {
    const uri = serviceUri(infoFile);
    if (uri) return uri;
  }
  return undefined;
}
