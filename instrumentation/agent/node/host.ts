import { setImmediate } from 'node:timers';
import { types } from 'node:util';
import { loadBuiltin } from '../adapters/builtins';
import type { Host } from '../probe/host';
import { nodeStack } from './stack';

// Taken now, because a program's tests may fake them later.
const { hrtime } = process;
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
      const v8 = loadBuiltin('node:v8') as typeof import('node:v8');
      const { used_heap_size: heap, external_memory: external } = v8.getHeapStatistics();
      const young = v8
        .getHeapSpaceStatistics()
        .find(({ space_name: name }) => name === 'new_space');
      return heap + external - (young?.space_used_size ?? 0);
    },
    afterThisTurn: (callback) => soon(callback).unref(),
  },
  isDebugged() {
    if (!process.features.inspector) return false;
    return (loadBuiltin('node:inspector') as typeof import('node:inspector')).url() !== undefined;
  },
};
