// The process of a `Guard`. The URI is a secret, so it comes on stdin and not as an argument.
import { rmSync } from 'node:fs';
import { dirname } from 'node:path';
import { text } from 'node:stream/consumers';
import type { GuardNote } from './guard';
import { VmService, type Isolate } from './service';
import { waitForUri } from './service-info';

/** A VM that has not come by then was never started. */
const START_MS = 60_000;

/**
 * We started it to pause at each start and exit, so every pause is ours to end, until the VM has
 * gone.
 */
async function releaseLaunched(infoFile: string): Promise<void> {
  const deadline = Date.now() + START_MS;
  const uri = await waitForUri(infoFile, () => Date.now() > deadline);
  rmSync(dirname(infoFile), { recursive: true, force: true });
  if (!uri) return;
  const service = await VmService.connect(uri);
  const release = ({ id, breakpoints = [] }: Isolate): Promise<unknown> =>
    Promise.allSettled([
      ...breakpoints.map((each) =>
        service.call('removeBreakpoint', { isolateId: id, breakpointId: each.id }),
      ),
      service.call('resume', { isolateId: id }),
    ]);
  service.onEvent = ({ kind, isolate }): void => {
    if (isolate && kind.startsWith('Pause')) void release(isolate);
  };
  await service.call('streamListen', { streamId: 'Debug' });
  await Promise.all((await service.isolates()).map(release));
}

/**
 * Another debugger may be there, so only our own breakpoints go, and only a pause at one of them
 * ends.
 */
async function releaseAttached(
  uri: string,
  ours: { isolateId: string; breakpointId: string }[],
): Promise<void> {
  const service = await VmService.connect(uri);
  try {
    const resumeIfOurs = ({ id, pauseEvent }: Isolate): unknown =>
      pauseEvent.pauseBreakpoints?.some((hit) =>
        ours.some(({ isolateId, breakpointId }) => isolateId === id && breakpointId === hit.id),
      ) && service.call('resume', { isolateId: id });
    const before = await service.isolates();
    await Promise.allSettled(
      ours.map((breakpoint) => service.call('removeBreakpoint', breakpoint)),
    );
    await Promise.allSettled([...before, ...(await service.isolates())].map(resumeIfOurs));
  } finally {
    service.close();
  }
}

void text(process.stdin).then((told) => {
  const [vm, ...rest] = told
    .split('\n')
    .slice(0, -1)
    .map((line) => JSON.parse(line) as GuardNote);
  if (vm && 'infoFile' in vm) return releaseLaunched(vm.infoFile);
  return vm && 'uri' in vm
    ? releaseAttached(
        vm.uri,
        rest.filter((note) => 'isolateId' in note),
      )
    : undefined;
});
