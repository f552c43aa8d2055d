// The editor's session, in a thread of its own, so that a flood of telemetry never stalls the extension host.
import { parentPort, type MessagePort } from 'node:worker_threads';
import type { Snapshot } from '../view/snapshot';
import { Session } from './session';

const port = parentPort as MessagePort;
const session = new Session();

const methods = {
  listen: (): Promise<Record<string, string>> => session.listen(),
  clearEnded: (): void => session.clearEnded(),
  stop: (): void => session.stopListening(),
};

export type EngineMethods = typeof methods;
export type ToEngine = { id: number; method: keyof EngineMethods; args: unknown[] };
export type FromEngine =
  | { type: 'snapshot'; snapshot: Snapshot }
  | { type: 'problem'; message: string }
  | { type: 'result'; id: number; value: unknown }
  | { type: 'failure'; id: number; message: string };

const post = (message: FromEngine): void => port.postMessage(message);

session.onProblem = (message): void => post({ type: 'problem', message });
session.watch((snapshot) => post({ type: 'snapshot', snapshot }));
port.on('message', ({ id, method, args }: ToEngine) => {
  new Promise((resolve) => resolve((methods[method] as (...given: unknown[]) => unknown)(...args))).then(
    (value) => post({ type: 'result', id, value }),
    (error: unknown) => post({ type: 'failure', id, message: (error as Error).message }),
  );
});
