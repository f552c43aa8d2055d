// For a program that the agent cannot be compiled into: it is started with its VM service, and
// joined.
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { makeTemporaryFolder } from '../../../files/temporary';
import type { Collector, PreparedLaunch } from '../../target';
import { waitForUri } from './service-info';
import { DartVm } from './vm';

/**
 * `lead` is the words of `args` before the script. `why` says why it is not watched from inside.
 */
export function launchToJoin(
  lead: readonly string[],
  args: readonly string[],
  collector: Collector,
  why: string,
): PreparedLaunch {
  const folder = makeTemporaryFolder();
  const infoFile = join(folder, 'service.json');
  const flags = [
    '--enable-vm-service=0/127.0.0.1',
    '--no-dds',
    '-DSILENT_VM_SERVICE=true',
    `--write-service-info=${infoFile}`,
  ];
  let isOver = false;
  const watching = waitForUri(infoFile, () => isOver)
    .then((uri) => (uri ? DartVm.join(uri, collector, {}) : undefined))
    .catch((error: Error) => collector.addGap(`The Dart program ran unwatched. ${error.message}`));
  return {
    args: [...lead, ...flags, ...args.slice(lead.length)],
    env: {},
    async finish(): Promise<string> {
      isOver = true;
      await (await watching)?.detach();
      rmSync(folder, { recursive: true, force: true });
      return `The Dart program was only joined, and not watched from its start, because ${why}.`;
    },
  };
}
