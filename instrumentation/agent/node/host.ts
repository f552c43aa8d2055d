import { setImmediate } from 'node:timers';
import { types } from 'node:util';
import { loadBuiltin } from '../adapters/builtins';
import type { Host } from '../probe/host';
import { nodeStack } from './stack';

// Taken now, because a program's tests may fake them later.
const { hrtime, memoryUsage } = process;
const soon = setImmediate;
const started = hrtime();

export const NODE_HOST: Host = {
  now() {
    const time = hrtime();
    return (time[0] - started[0]) * 1e3 + (time[1] - started[1]) / 1e6;
  },
  stack: nodeStack,
  isProxy: types.isProxy,
  memory: {
    bytesInUse() {
      const { heapUsed, external } = memoryUsage();
      return heapUsed + external;
    },
    afterThisTurn: (callback) => soon(callback).unref(),
  },
  isDebugged() {
    if (!process.features.inspector) return false;
    return (loadBuiltin('node:inspector') as typeof import('node:inspector')).url() !== undefined;
  },
};
