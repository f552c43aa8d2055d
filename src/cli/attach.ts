import { DartVm } from '../targets/dart/vm';
import type { Outcome } from './child';
import { untilInterrupted } from './interrupt';
import { say } from './say';
import { watchAndReport, type WatchOptions } from './watch';

export interface AttachOptions extends WatchOptions {
  breakpoints: boolean;
}

export function attach(uri: string, options: AttachOptions): Promise<Outcome> {
  return watchAndReport(options, async (session) => {
    const vm = await DartVm.watch(uri, session.intake, {
      mayStop: options.breakpoints,
      isOurs: false,
    });
    const told = new Set<string>();
    const stopTelling = session.watch(({ findings }) => {
      for (const {
        kind,
        location: { file, line },
      } of findings) {
        const text = `${kind} at ${file}:${line}`;
        if (!told.has(text) && told.add(text)) say(`found ${text}`);
      }
    });
    say('attached. Press Ctrl+C to detach and get the report. The program goes on running.');
    await untilInterrupted(vm.ended);
    stopTelling();
    await vm.detach();
    return { code: 0, signal: null };
  });
}
