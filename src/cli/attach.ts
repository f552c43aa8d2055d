import type { Session } from '../session/session';
import { attachTo } from '../targets';
import { collectorFor } from '../targets/collector';
import type { Outcome } from './child';
import { untilInterrupted } from './interrupt';
import { say } from './say';
import { watchAndReport, type WatchOptions } from './watch';

export interface AttachOptions extends WatchOptions {
  checkHeap?: boolean;
  /** It is false with `--no-breakpoints`. */
  breakpoints: boolean;
}

/** Says each finding once, as it appears, until the returned function is called. */
export function announceFindings(session: Session): () => void {
  const announced = new Set<string>();
  return session.watch(({ findings }) => {
    for (const { kind, location } of findings) {
      const text = `found ${kind} at ${location.file}:${location.line}`;
      if (!announced.has(text)) say(text);
      announced.add(text);
    }
  });
}

export function attach(uri: string, options: AttachOptions): Promise<Outcome> {
  return watchAndReport(options, async (session, meter) => {
    const collector = collectorFor(session, process.cwd());
    const attachment = await attachTo(uri, collector, { isBesideDebugger: !options.breakpoints });
    const stopAnnouncing = announceFindings(session);
    const interrupted = untilInterrupted(attachment.ended);
    say('attached. Press Ctrl+C to detach and get the report. The program goes on running.');
    if (options.checkHeap) {
      say(await attachment.costOfCheck());
      await attachment.check();
      say('checked.');
    }
    meter?.keepUp();
    await interrupted;
    stopAnnouncing();
    await meter?.takeLast();
    await attachment.detach();
    return { code: 0, signal: null };
  });
}
