// "No findings" means something only if the subscriptions were seen. These checks show that they were.
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { basename } from 'node:path';

/** What a recording shows of a run, as line numbers for each file name. */
export class SeenLines {
  private readonly subscriptions = new Set<string>();
  private readonly streams = new Set<string>();

  constructor(recordingFile: string) {
    const lineOfSite = new Map<string, string>();
    for (const text of readFileSync(recordingFile, 'utf8').trim().split('\n')) {
      const { program, sites = [], tallies = [], streams = [] } = JSON.parse(text);
      for (const { id, location } of sites) {
        lineOfSite.set(`${program} ${id}`, `${basename(location.file)}:${location.line}`);
      }
      for (const { site, listened } of tallies) {
        if (listened > 0) this.subscriptions.add(lineOfSite.get(`${program} ${site}`));
      }
      for (const { site } of streams) this.streams.add(lineOfSite.get(`${program} ${site}`));
    }
  }

  hasSubscription(file: string, line: number): boolean {
    return this.subscriptions.has(`${basename(file)}:${line}`);
  }

  hasStream(file: string, line: number): boolean {
    return this.streams.has(`${basename(file)}:${line}`);
  }
}

interface Watched {
  findings: unknown[];
  gaps: unknown[];
  totals: { listened: number };
  stderr: string;
}

/** For a run of `watch` or `watchCommand`: there is no finding, and not for want of seeing. */
export function assertSound({ findings, gaps, totals, stderr }: Watched, atLeast = 1): void {
  assert.deepEqual(findings, [], stderr);
  assert.deepEqual(gaps, [], stderr);
  assert.ok(totals.listened >= atLeast, `Only ${totals.listened} subscriptions were seen.`);
}
